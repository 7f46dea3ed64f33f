"""The artefact detectors, on arrays. Analyses and preprocessing both use them."""
