# Saves the picture that the README's own code draws. Run it from the project's root.
source("tools/demo.R")
system2(
  "pngquant", c("--force", "--output", "man/figures/panel.png", "128", ".build/demo/picture.png")
)
