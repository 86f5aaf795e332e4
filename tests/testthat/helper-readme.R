# The R code of a Markdown file.
readme_code <- function(file) {
  lines <- readLines(file, encoding = "UTF-8")
  fence <- startsWith(lines, "```")
  opener <- c("", lines[fence])[cumsum(fence) + 1]
  parse(text = lines[opener == "```r" & !fence])
}
