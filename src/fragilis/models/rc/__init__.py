"""A reinforced-concrete plane frame, with the fibre members of Miano (2017, chapter 2) or hinges. Units: kN and m."""
