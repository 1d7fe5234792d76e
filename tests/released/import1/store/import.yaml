# The choices of `apsa import`. Give it this file to import again, followed by any newer files.
# Paths start from this folder.
format_version: 1
files: ["../till.csv", "../planogram.csv"]
map:
  demand: ["Pieces out"]
  "width (mm)": ["planogram.csv:B"]
where:
  Branch: ["007"]
set:
  max_facings: "4"
shelves: ["2x50cm"]
dates: "dmy"
