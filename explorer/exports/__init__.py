"""Files out: samples, pictures, reports and Python."""
