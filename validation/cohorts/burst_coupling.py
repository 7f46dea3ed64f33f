"""The findings that are planted in the cohort of burst-coupling."""

from .checks import effect, one

#: Coarser settings, for the many cohorts without effects and for the tests.
QUICK = {
    "freqs": range(14, 34, 3),
    "percentiles": [],
    "n_surrogates": 20,
}
NULL = {"size": 9, "length": 0.3, "options": {"percentiles": [50, 85]}}


def findings(group):
    for sites in ("STN-cortex", "STN-STN"):
        yield (
            f"{sites} overlap above chance",
            effect(one(group.tables["above_chance"], sites=sites, length="all"), 1),
        )
        yield (
            "more for long bursts",
            effect(one(group.tables["overlap_long_short"], sites=sites), 1),
        )
        ratio = one(group.tables["overlap_ratio"], sites=sites).ratio
        yield "about three times", (2 < ratio < 5, f"ratio {ratio:.2f}")
        yield (
            "more synchrony in bursts",
            effect(
                one(
                    group.tables["synchrony"], sites=sites, length="all", measure="psi"
                ),
                1,
            ),
        )
        yield (
            "in the imaginary part too",
            effect(
                one(
                    group.tables["synchrony"],
                    sites=sites,
                    length="all",
                    measure="imaginary",
                ),
                1,
            ),
        )
        rows = group.tables["summary"].query("sites == @sites and length == 'all'")
        inside, outside = rows["psi_burst"].mean(), rows["psi_before"].mean()
        yield (
            "near 0.20 against 0.12",
            (
                abs(inside - 0.2) < 0.05 and abs(outside - 0.12) < 0.04,
                f"{inside:.3f}, {outside:.3f}",
            ),
        )
    yield (
        "three sites overlap more in long bursts",
        effect(one(group.tables["overlap_long_short"], sites="STN-STN-cortex"), 1),
    )
