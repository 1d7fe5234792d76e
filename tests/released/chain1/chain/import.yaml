# The choices of `apsa import`. Give it this file to import again, followed by any newer files.
# Paths start from this folder.
format_version: 1
files: ["../exports"]
each: "Branch"
