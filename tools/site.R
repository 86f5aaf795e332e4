# Builds the manual as a website in .build/site/, without asking the internet for anything.
options(pkgdown.internet = FALSE, repos = character())
pkgdown::build_site(preview = FALSE, install = FALSE, new_process = FALSE)
