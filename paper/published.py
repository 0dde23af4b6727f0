"""Figures from the tables of Miano (2017), under the names that the studies use."""

TABLE_4_2 = {
    # median (g), β, analyses, rate (1/year)
    "cloud": (0.63, 0.20, 50, 2.5e-3),
    "small-box": (0.62, 0.21, 70, 2.6e-3),
    "large-box": (0.63, 0.20, 88, 2.4e-3),
    "cloud_to_ida": (0.59, 0.21, 151, 2.9e-3),
    "ida": (0.59, 0.21, 850, 2.9e-3),
    "msa": (0.67, 0.27, 722, 2.3e-3),
}
TABLE_5_5 = {
    # analyses, rate (1/year)
    ("longitudinal", "bayesian-mc"): (34, 1.1e-2),
    ("longitudinal", "bayesian-lhs"): (34, 1.0e-2),
    ("longitudinal-70", "bayesian-mc"): (70, 1.0e-2),
    ("longitudinal-70", "bayesian-lhs"): (70, 1.0e-2),
    ("longitudinal-ida", "mvfosm"): (7820, 1.5e-2),
    ("longitudinal-ida", "lhs"): (11560, 1.0e-2),
    ("longitudinal-ida", "lhs-34"): (11560, 1.0e-2),
    ("longitudinal-ida", "lhs-80"): (27200, 9.0e-3),
}
TRANSVERSE_PERIOD = 1.11
PERIODS = {
    # T1 (s), from section 6.3.1; Table 6.5 has 0.54 s for the wall
    "bare": 1.17,
    "jacket-a": 0.93,
    "jacket-b": 0.97,
    "jacket-c": 0.95,
    "wall": 0.46,
    **dict.fromkeys(("frp-a", "frp-b", "frp-c", "frp-d"), 1.13),
}
CHOICES = {20: "frp-d", 50: "jacket-a"}
"""The cheapest safe option by remaining life (years), from section 6.4."""
TABLE_6_2 = {
    # base shear (kN) at first yield, the peak, first ultimate and first axial failure; and the ductility
    "bare": (1499, 1744, 1603, 1152, 3.38),
    "jacket-a": (2252, 3385, 3265, 3033, 9.03),
    "jacket-b": (1715, 2080, 2059, 1850, 4.55),
    "jacket-c": (2249, 2720, 2694, 2617, 5.50),
    "wall": (3525, 4169, 4125, 4102, 10.75),
    **dict.fromkeys(("frp-a", "frp-b", "frp-c"), (1759, 1863, 1776, 1240, 8.05)),
    "frp-d": (1759, 1863, 1776, 1175, 8.05),
}
TABLE_6_3 = {
    # base shear at first yield, first ultimate and first axial failure, over that of the bare frame
    "jacket-a": (1.50, 2.04, 2.63),
    "jacket-b": (1.15, 1.28, 1.61),
    "jacket-c": (1.50, 1.68, 2.27),
    "wall": (2.35, 2.57, 3.56),
    **dict.fromkeys(("frp-a", "frp-b", "frp-c"), (1.17, 1.11, 1.08)),
    "frp-d": (1.17, 1.11, 1.02),
}
TABLE_6_4 = {
    # median (g) and β at IO, LS and CP
    "bare": ((0.30, 0.29), (0.55, 0.32), (0.82, 0.27)),
    "jacket-a": ((0.37, 0.28), (1.61, 0.23), (1.81, 0.22)),
    "jacket-b": ((0.29, 0.26), (0.56, 0.21), (0.65, 0.20)),
    "jacket-c": ((0.32, 0.22), (0.83, 0.22), (0.95, 0.24)),
    "wall": ((0.84, 0.57), (2.12, 0.44), (2.84, 0.29)),
    "frp-a": ((0.34, 0.29), (0.68, 0.29), (0.85, 0.27)),
    "frp-b": ((0.32, 0.24), (0.67, 0.20), (0.79, 0.17)),
    "frp-c": ((0.32, 0.24), (0.67, 0.23), (0.78, 0.19)),
    "frp-d": ((0.32, 0.23), (0.66, 0.27), (1.49, 0.27)),
}
TABLE_2_1 = {
    # the first column of each row: Vy, Vn and Vp (kN), and the category
    "C1": (201, 233, 210, "IV"),
    "C2": (212, 245, 244, "III"),
    "C3": (212, 245, 244, "III"),
    "C10": (158, 189, 176, "IV"),
    "C11": (295, 279, 325, "I"),
    "C12": (248, 281, 266, "IV"),
    "C19": (143, 171, 162, "IV"),
    "C20": (268, 260, 309, "I"),
    "C21": (224, 260, 249, "IV"),
    "C28": (138, 164, 154, "IV"),
    "C29": (163, 175, 168, "III"),
    "C30": (163, 176, 168, "III"),
    "C37": (129, 147, 135, "IV"),
    "C38": (140, 156, 147, "IV"),
    "C39": (140, 156, 147, "IV"),
    "C46": (121, 140, 127, "IV"),
    "C47": (129, 147, 135, "IV"),
    "C48": (129, 147, 135, "IV"),
    "C55": (112, 132, 119, "IV"),
    "C56": (116, 136, 122, "IV"),
    "C57": (116, 136, 122, "IV"),
}
TABLE_2_2 = {
    "C1": (223, 226, 243, "II"),
    "C2": (288, 337, 305, "IV"),
    "C5": (212, 219, 229, "III"),
    "C6": (326, 292, 346, "I"),
    "C9": (189, 193, 203, "II"),
    "C10": (289, 263, 311, "I"),
    "C13": (180, 185, 199, "II"),
    "C14": (259, 253, 277, "I"),
    "C17": (171, 175, 191, "II"),
    "C18": (184, 188, 201, "II"),
    "C21": (149, 165, 183, "II"),
    "C22": (170, 174, 191, "II"),
    "C25": (140, 154, 172, "II"),
    "C26": (145, 159, 177, "II"),
}
