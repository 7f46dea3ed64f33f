"""The measures that a PACResult can hold beside the estimators of ``compute_pac``."""

from ._sums import Measure

OTHER_MEASURES = {
    "erpac": Measure(
        label="Event-related PAC (R²)",
        phrase="a regression across trials at each time point",
        citation="Voytek et al. 2013",
        reference="Voytek, D'Esposito, Crone and Knight (2013). NeuroImage 64:416.",
    ),
    "bicoherence": Measure(
        label="Bicoherence",
        phrase="the bicoherence",
        citation="Shahbazi et al. 2014",
        reference="Shahbazi, Ewald and Nolte (2014). J Neurosci Methods 233:177.",
        is_length=True,
    ),
    "antisymmetrized_bicoherence": Measure(
        label="Antisymmetrised bicoherence",
        phrase="the antisymmetrised bicoherence",
        citation="Chella et al. 2014",
        reference="Chella, Marzetti, Pizzella, Zappasodi and Nolte (2014). NeuroImage 91:146.",
        is_length=True,
    ),
}
