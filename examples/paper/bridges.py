"""Metal bridges between the disks: the claims that have no figure."""

from common import DISORDER, agrees, close, disordered, magnetoresistance, uniform

import circuitnet as cn


def run(quick):
    bridged = uniform(20, 20, link_contact="metal_bridge")
    # One disk has no magnetoresistance of its own, so it shows what the bridges add in the bulk.
    share = magnetoresistance(uniform(1, 1, link_contact="metal_bridge"), 30) / magnetoresistance(bridged, 30)
    networks = [disordered(20, *each, link_contact="metal_bridge") for each in DISORDER.values()]
    ratios = [cn.ensemble(each, 20, samples=20 if quick else 200)["R"].magnetoresistance for each in networks]
    means, errors = [each.mean[0] for each in ratios], [each.stderr[0] for each in ratios]
    return None, [
        close("their share of a uniform network's MR, β = 30", 0.71, share, within=0.005, digits=3),
        agrees(
            "MR of i, ii, iii at H = 20 H₀",
            [5.3, 9.6, 26],
            [each.std[0] / 60**0.5 for each in ratios],
            means,
            errors,
        ),
    ]
