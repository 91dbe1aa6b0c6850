"""Reading recordings of any format, and resampling them."""
