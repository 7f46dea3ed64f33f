"""Filters, envelopes, phases and spectra."""
