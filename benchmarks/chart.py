"""Lists the whole jobs that the other benchmarks have recorded, and draws out/peers.png."""

from harness import OUT, print_table, recorded
from matplotlib import pyplot

if __name__ == "__main__":
    rows = [
        (job, f"{ours:.3g}", f"{peer}: {theirs:.3g}", f"{theirs / ours:.3g}")
        for job, (ours, peer, theirs) in recorded().items()
    ]
    print_table("Whole jobs", ["job", "fstgrammar, s", "fastest peer, s", "times as fast"], rows)
    ratios = {f"{job} ({peer})": theirs / ours for job, (ours, peer, theirs) in recorded().items()}
    ratios = dict(sorted(ratios.items(), key=lambda item: item[1]))
    figure, axes = pyplot.subplots(figsize=(9, 1 + 0.3 * len(ratios)), layout="constrained")
    colours = ["#2a6f97" if ratio >= 1 else "#c8553d" for ratio in ratios.values()]
    bars = axes.barh(list(ratios), [r - 1 for r in ratios.values()], left=1, color=colours)
    labels = [f"{ratio:,.0f}" if ratio >= 10 else f"{ratio:.2g}" for ratio in ratios.values()]
    axes.bar_label(bars, labels, padding=3)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlabel="times as fast as the fastest peer")
    axes.set_xlim(min(1, *ratios.values()) / 6, max(ratios.values()) * 6)
    axes.xaxis.set_major_formatter("{x:,g}")
    axes.spines[["top", "right"]].set_visible(False)
    figure.savefig(OUT / "peers.png", dpi=90)
