"""One site's past, as every method sees it: readings, cleansing, season peaks and factors."""
