"""What the columns of the written tables mean, for their JSON sidecars."""

from typing import Any

_BY_UNIT = {
    "Hz": {
        "freq": "Frequency",
        "other_freq": "Frequency of the other site's bursts",
        "fmin": "Lower edge of the band",
        "fmax": "Upper edge of the band",
        "phase_freq": "Centre of the phase band",
        "amp_freq": "Centre of the amplitude band",
        "peak_phase_freq": "Phase frequency of the strongest coupling",
        "peak_amp_freq": "Amplitude frequency of the strongest coupling",
        "beta_peak_freq": "Frequency of the beta peak",
        "rate": "Bursts or spikes per second of valid time",
        "baseline_rate": "Median firing rate over the recording",
        "burst_rate": "Bursts per second, mean over the beta band",
        "rate_change": "Firing rate less its baseline",
        "onset_rate_change": "Firing rate at grip onset less its mean",
        "highpass": "Lower edge of the high-frequency activity",
    },
    "s": {
        "onset": "Start, from the beginning of the recording",
        "duration": "Length of a burst, or of the data that a value rests on",
        "peak_time": "Time of the greatest amplitude",
        "mean_duration": "Mean duration of the bursts",
        "median_duration": "Median duration of the bursts",
        "burst_duration": "Duration of bursts, mean over the beta band",
        "valid_time": "Time in which bursts were looked for",
        "time": "Time from the event",
        "shift": "Shift of the window",
        "reaction_time": "Time from the cue to go until the movement's onset",
        "movement_duration": "Time from the movement's onset to its offset",
        "latency": "Time from the switch of the stimulator until PAC changes",
        "rt_mean": "Mean reaction time",
        "rt_sd": "Standard deviation of the reaction time",
        "rt_low": "Mean reaction time of the fast half of the trials",
        "rt_high": "Mean reaction time of the slow half of the trials",
        "delay_low": "Mean time from the cue to the go signal in the fast trials",
        "delay_high": "Mean time from the cue to the go signal in the slow trials",
        "grip_duration": "Mean duration of the grips",
        "isi_mode": "Mode of the interspike intervals outside bursts",
        "baseline_isi_mode": "Median of isi_mode over the recording",
    },
    "V": {
        "peak_amplitude": "Greatest amplitude of the burst",
        "mean_amplitude": "Mean amplitude in bursts",
        "threshold": "Burst threshold",
        "signal": "Signal over motor cortex",
        "n20": "Mean deflection 20 ms after a pulse to the median nerve",
        "peak_sharpness": "Mean drop beside a peak",
        "trough_sharpness": "Mean rise beside a trough",
        "voltage": "Spike-triggered average",
        "activity": "Mean rectified high-frequency activity around grip onset",
    },
    "dB": {"change_db": "Mean logarithm of power over the baseline's"},
    "V/s": {
        "rise_steepness": "Mean steepest slope of the rises",
        "decay_steepness": "Mean steepest slope of the decays",
    },
    "log10(V^2/Hz)": {
        "log_beta_power": "Mean log power in the beta band",
        "log_gamma_power": "Mean log power in the gamma band",
        "debiased_log_beta_power": "log_beta_power less its bias in short data",
        "beta_peak": "Greatest log power in the beta band",
    },
    "rad": {
        "preferred_phase": "Phase of the greatest amplitude or spiking; 0 is the peak",
        "highest_bin_phase": "Circular mean of the significant cells' highest bins",
        "peak_phase": "Phase of the greatest activity; 0 is the peak",
        "phase": "Centre of the phase bin; 0 is the peak",
        "offset": "Median phase in contralateral less ipsilateral trials",
    },
    "%": {
        "depth": "Maximum less minimum of the profile",
        "isi_variation": "Median absolute deviation of interspike intervals over their median",
        "burst_percent": "Interspike intervals within bursts",
        "baseline_isi_variation": "Median of isi_variation over the recording",
        "baseline_burst_percent": "Median of burst_percent over the recording",
    },
    "m": {axis: f"Position of the pair's midpoint along {axis}" for axis in "xyz"},
    "": {
        "ch_name": "Channel",
        "phase_ch": "Channel that gives the phase",
        "amp_ch": "Channel that gives the amplitude",
        "condition": "Condition",
        "role": "What the channel stands for at the group level",
        "pac": "Phase-amplitude coupling; in volts for the methods mvl and dpac",
        "pac_mean": "Mean phase-amplitude coupling over the beta and gamma bands",
        "pac_peak": "Greatest phase-amplitude coupling in those bands",
        "zscore": "Effect size against the surrogates; not normally distributed",
        "z_mean": "Mean of zscore over the bands",
        "pvalue": "P-value, not corrected for other rows unless it is a cluster's",
        "pvalue_maxstat": "P-value corrected over cells or frequencies by the maximum statistic",
        "pvalue_corrected": "P-value corrected for multiple comparisons",
        "debiased_mean": "pac_mean without the bias of short data",
        "n_windows": "Independent windows that the spectrum is worth",
        "correction": "The correction behind pvalue_corrected",
        "paper_test": "The paper's own test, which finds too many effects",
        "paper_pvalue": "P-value of paper_test; report pvalue instead",
        "paper_pvalue_corrected": "paper_pvalue, corrected; report pvalue_corrected instead",
        "n_cells": "Number of cells",
        "n_significant": "Number of significant cells after correction",
        "n_bursts": "Number of bursts",
        "occupancy": "Share of the valid time spent in bursts, 0 to 1",
        "burst_occupancy": "Share of the valid time spent in bursts, mean over the beta band",
        "truncated": "Whether the burst meets an end of the valid time",
        "amplitude_duration_r": "Spearman's rho of bursts' amplitude with their duration",
        "overlap": "Share of the reference's burst time in which the others burst too, 0 to 1",
        "chance": "Overlap under circular shifts",
        "corrected": "Overlap less chance",
        "psi_difference": "psi_burst less psi_before",
        "ppc_difference": "ppc_burst less ppc_before",
        "sharpness_ratio": "Sharper over blunter extremum; 1 for a sine",
        "steepness_ratio": "Steeper over flatter flank; 1 for a sine",
        "harmonic_ratio": "Harmonics 2 to 5 of the mean waveform over the first; 0 for a sine",
        "plv": "Phase-locking value",
        "ppc": "Pairwise phase consistency",
        "effect_size": "By the test: rank-biserial r, Cohen's d, Kendall's W or partial eta²",
        "n": "Number of observations",
        "n_first": "Number of participants in the first group",
        "n_second": "Number of participants in the second group",
        "channels": "The channels that a cluster covers",
    }
    | {
        f"{name}_{period}": f"{text} {when}"
        for name, text in (
            ("psi", "Phase synchrony index"),
            ("imaginary", "Imaginary synchrony"),
            ("ppc", "Pairwise consistency"),
        )
        for period, when in (("burst", "in bursts"), ("before", "before bursts"))
    },
}
_COLUMNS = {
    name: (text, unit) for unit, own in _BY_UNIT.items() for name, text in own.items()
}
# Names whose meaning depends on the recipe or the table.
_SPECIAL = {
    ("standard", "power", "power"): ("Mean power density in the band", "V^2/Hz"),
    ("standard", "power", "log_power"): ("Mean log power in the band", "log10(V^2/Hz)"),
    ("stn-dbs-pac", "power_change", "change"): (
        "Change of power from the baseline",
        "%",
    ),
    ("stn-dbs-pac", "spectrogram", "change"): (
        "Change of power from the baseline",
        "%",
    ),
    ("stn-dbs-pac", "task", "phase"): ("Phase of the task", ""),
    ("stn-dbs-pac", "task_maps", "phase"): ("Phase of the task", ""),
    ("stn-dbs-pac", "task_trace", "phase"): ("Phase of the task", ""),
    ("stn-dbs-pac", "task_conditions_friedman", "phase"): ("Phase of the task", ""),
    ("stn-dbs-pac", "task_conditions", "phase"): ("Phase of the task", ""),
}
_JOINED_CLOCK = (
    "Start, on the clock of the joined recordings; SourceOnsets in the provenance file "
    "says where each of them begins"
)
# Tables that mean the same in every recipe.
_BY_TABLE = {
    name: {
        "debiased": (
            "Whether the values were freed of the bias of unequal durations",
            "",
        )
    }
    for name in ("contrasts", "between", "covariates", "covariate_changes")
} | {
    "diagnosis": {
        "phase_fmin": ("Lower edge of the phase band", "Hz"),
        "phase_fmax": ("Upper edge of the phase band", "Hz"),
        "amp_fmin": ("Lower edge of the amplitude band", "Hz"),
        "amp_fmax": ("Upper edge of the amplitude band", "Hz"),
        "pac": ("Modulation index between the two bands", ""),
        "pac_pvalue": ("Its p-value, not corrected for the choice of the bands", ""),
        "peak_freq": (
            "Frequency of the rhythm in the phase band, if there is one",
            "Hz",
        ),
        "peak_height": ("Height of that peak above the 1/f background", "dB"),
        "waveform_pvalue": (
            "P-value of the fast signal's locking to the slow wave",
            "",
        ),
        "waveform_share": (
            "Share of the fast power that is locked to the slow wave",
            "",
        ),
        "bicoherence_harmonics": ("Bicoherence at the rhythm's first harmonics", ""),
        "bicoherence_between": ("Bicoherence between those harmonics", ""),
        "moments_share": ("Share of the coupling in the strongest 1 % of the time", ""),
        "burst_share": (
            "Share of the coupling while the rhythm is in its top quartile",
            "",
        ),
        "artifacts": ("The artefacts that matter in these bands", ""),
    },
    "artifacts": {
        "stage": ("Whether the artefact was found before or after cleaning", ""),
        "kind": ("Kind of artefact", ""),
        "onset": (_JOINED_CLOCK, "s"),
        "duration": ("Length of the time that is affected", "s"),
        "freq": ("Rate of the stimulation, the mains or the heart", "Hz"),
        "size": ("Size of the artefact, in the unit that the column unit names", ""),
        "unit": ("Unit of the column size", ""),
        "remedy": ("The Python call that removes or marks the artefact", ""),
        "harmonics": ("Frequencies of the lines that were seen, as a list", "Hz"),
        "aliases": ("Frequencies of the aliased lines that were seen, as a list", "Hz"),
    },
    "recordings": {
        "onset": (_JOINED_CLOCK, "s"),
        "duration": ("Length of the recording", "s"),
        "sfreq": ("Sampling rate before resampling", "Hz"),
    },
}
_LEVELS = {
    ("artifacts", "stage"): {
        "before": "Found in the data before cleaning",
        "after": "Still found in the data that were analysed",
    },
    ("artifacts", "kind"): {
        "stimulation": "Lines of a stimulator; a row for each time that it is on",
        "line": "Line noise from the mains",
        "ecg": "The heartbeat",
        "clipping": "The signal rests at the amplifier's limit",
        "dropout": "The signal is missing or constant",
        "transient": "A pop or a step",
    },
}


def describe_columns(recipe: str, table: str, columns: list[str]) -> dict[str, Any]:
    """Return a sidecar. Columns without Units are labels, counts or ratios."""
    sidecar: dict[str, dict[str, Any]] = {}
    for name in columns:
        text, unit = (
            _SPECIAL.get((recipe, table, name))
            or _BY_TABLE.get(table, {}).get(name)
            or _COLUMNS.get(name)
            or (name.replace("_", " ").capitalize(), "")
        )
        sidecar[name] = {"Description": text} | ({"Units": unit} if unit else {})
        if (table, name) in _LEVELS:
            sidecar[name]["Levels"] = _LEVELS[table, name]
    return sidecar
