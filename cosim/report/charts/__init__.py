"""What the charts of runs and studies share."""
