"""Files into model values, and model values into their JSON form."""
