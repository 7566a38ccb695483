"""Every colour of the pages and plots, as (light, dark)."""

PALETTE = {
    "page": ("#f5f6f9", "#0e1117"),
    "card": ("#ffffff", "#171b24"),
    "line": ("#e3e6ed", "#2a303d"),
    "grid": ("#eef0f4", "#222834"),
    "text": ("#171c28", "#e7eaf1"),
    "muted": ("#626b7f", "#98a1b5"),
    "faint": ("#b4bccd", "#525c72"),
    "pale": ("#d3d8e3", "#3a4254"),
    "accent": ("#3b5bdb", "#7f9cff"),
    "good": ("#0b7f5b", "#3ed6a0"),
    "warn": ("#a86200", "#f2b544"),
    "bad": ("#d12f45", "#ff7585"),
    "best": ("#ee6c0c", "#ffa24d"),
    # From least to most prominent.
    "ramp0": ("#a3d8cf", "#44517c"),
    "ramp1": ("#66bdcb", "#476fae"),
    "ramp2": ("#3f9bd0", "#4a90cf"),
    "ramp3": ("#3767cf", "#5fbfe0"),
    "ramp4": ("#2b2f94", "#a9f0e6"),
    # The low and the high end of a contour.
    "low": ("#f3f9f4", "#161f38"),
    "middle": ("#8fd0d6", "#2b5c8f"),
    "high": ("#4a76d0", "#4fa9b8"),
    # For series without an order.
    "kind0": ("#3b5bdb", "#7f9cff"),
    "kind1": ("#12a594", "#3ed6c0"),
    "kind2": ("#e8960c", "#f2b544"),
    "kind3": ("#c2459c", "#ee8acb"),
    "kind4": ("#7a52d6", "#b69bff"),
    "kind5": ("#6b9a1f", "#a8d45c"),
}
RAMP = [name for name in PALETTE if name.startswith("ramp")]
KINDS = [name for name in PALETTE if name.startswith("kind")]


def palette_css() -> str:
    light, dark = (
        "".join(f"--{name}:{pair[side]};" for name, pair in PALETTE.items()) for side in (0, 1)
    )
    tones = "".join(f".{name}{{--tone:var(--{name})}}" for name in KINDS)
    return f":root{{{light}}}@media(prefers-color-scheme:dark){{:root{{{dark}}}}}{tones}"
