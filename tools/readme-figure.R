# Draws the README's picture, from the simulated panel. Run it from the project's root.
source("tools/demo.R")
picture <- autoplot(slt_fit(data, slt_tree(sim_lines), max_parents = 3))
ggplot2::ggsave("man/figures/panel.png", picture, width = 8, height = 8, dpi = 110)
