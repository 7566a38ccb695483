"""The accuracy of the analyses, on real histories."""
