"""Design codes and their materials. Each code is a folder of data, with the formulas of its checks beside it."""
