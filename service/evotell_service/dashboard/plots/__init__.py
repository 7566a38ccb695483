"""The charts of a study, as data that a page or an image then draws."""
