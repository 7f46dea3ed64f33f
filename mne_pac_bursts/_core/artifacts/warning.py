"""The one warning that an analysis gives about artefacts."""

from collections.abc import Sequence

from ..utils.checks import quote
from ..utils.messages import ArtifactWarning, warn
from .findings import REMEDIES, Finding

_LINES = {
    "pac": "A line lowers true coupling, and several lines can create false coupling.",
    "bursts": "A line raises the amplitude and the threshold, and hides or splits bursts.",
    "power": "A line inflates the power and the coherence at its frequency.",
    "phase": "A line takes over the phase. That hides true locking, and creates false synchrony.",
    "waveform": "A line adds false peaks, and makes the waves look sharper.",
}
_SHARP_EVENTS = {
    "pac": "This creates false coupling, so the values are too high.",
    "bursts": "This creates false bursts and raises the threshold, which hides true ones.",
    "power": "This inflates the power, and the coherence between channels that share it.",
    "phase": "This distorts the phase, and inflates synchrony between channels that share it.",
    "waveform": "This makes the waves look sharper and steeper than they are.",
}
_CLIPPING = {
    "pac": "Cut-off waves have harmonics, which create false coupling, so the values are too high.",
    "bursts": "This lowers the amplitude of the largest bursts.",
    "power": "This lowers the power of the largest rhythm, and inflates that of its harmonics.",
    "phase": "Cut-off waves have harmonics, which create false locking at higher frequencies.",
    "waveform": "This makes the peaks look blunter than they are.",
}
_NOTCHES = {
    "pac": "They cut out sidebands, which lowers true coupling.",
    "bursts": "They lower the amplitude, and their ringing lengthens bursts.",
    "phase": "They remove part of the rhythm, which lowers true locking.",
    "waveform": "They cut out harmonics, which makes the waves look more like sines.",
}
_EFFECTS = {
    "stimulation": _LINES,
    "line": _LINES,
    "ecg": _SHARP_EVENTS,
    "dropout": _SHARP_EVENTS,
    "transient": _SHARP_EVENTS,
    "clipping": _CLIPPING,
    "notch": _NOTCHES,
}
_MOST_PHRASES = 3


def warn_of_artifacts(
    described: Sequence[tuple[Finding, str]], analysis: str, is_epochs: bool
) -> None:
    """Say for each kind where it is, which way it bends the result, and what fixes it."""
    sentences = []
    kinds = list(dict.fromkeys(finding["kind"] for finding, _ in described))
    for kind in kinds:
        cases = [(f["ch_name"], phrase) for f, phrase in described if f["kind"] == kind]
        for name, phrase in cases[:_MOST_PHRASES]:
            sentences.append(f"Channel {quote([name])} has {phrase}.")
        if others := list(dict.fromkeys(name for name, _ in cases[_MOST_PHRASES:])):
            sentences.append(f"The like is in {quote(others)}.")
        verb = "" if kind == "notch" else "call "
        sentences += [_EFFECTS[kind][analysis], f"To fix it, {verb}{REMEDIES[kind]}."]
    if kinds != ["notch"]:
        sentences.append("preprocessing.clean(raw) takes every step that is needed.")
    if is_epochs:
        sentences.append("Do that on the Raw, before you cut epochs.")
    warn(" ".join(sentences), ArtifactWarning)
