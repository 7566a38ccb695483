"""The published variants, each a short recipe of parts."""
