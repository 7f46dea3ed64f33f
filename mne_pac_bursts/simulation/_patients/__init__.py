"""One simulated patient of each study.

Each function takes the patient's place in the cohort (0 to 1), the size of the effects
(0 or 1), and a factor on the recording's length.
"""
