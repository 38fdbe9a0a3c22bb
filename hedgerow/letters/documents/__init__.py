"""The text of one document, as a person would see it on the page."""
