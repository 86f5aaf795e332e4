# Draws the README's picture, from the simulated panel. Run it from the project's root.
source("tools/demo.R")
ggplot2::ggsave(
  "man/figures/panel.png", autoplot(fit),
  width = 180, height = 180, units = "mm", dpi = 130
)
system2("pngquant", c("--force", "--ext", ".png", "128", "man/figures/panel.png"))
