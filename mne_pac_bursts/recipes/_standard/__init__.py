"""The analysis that runs when no study is named."""
