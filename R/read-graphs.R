# The formats of networks that are no tables.

# Names may hold brackets themselves, as in "4E-BP1 (pS65) (1) AKT (pS473) = 1". So the type of
# interaction is the last bracket that has a name after it.
eda_pattern <- "^(.+)\\h\\([^()]*\\)\\h+([^(=\\h].*?)\\h*=\\h*(\\S+)\\h*$"

refuse_line <- function(file, lines, i, expected) {
  fail(
    "file", "Line ", i, " of ", quoted(file), " is ", quoted(substr(lines[i], 1, 80)), ", not ",
    expected, "."
  )
}

edges_from_eda <- function(lines, file) {
  rows <- which(nzchar(trim(lines)) & !startsWith(lines, "#"))
  part <- function(i) sub(eda_pattern, i, lines[rows], perl = TRUE)
  rows <- rows[cumsum(grepl(eda_pattern, lines[rows], perl = TRUE)) > 0 | seq_along(rows) > 1]
  confidence <- parse_numbers(sub(",", ".", part("\\3"), fixed = TRUE))
  wrong <- rows[!grepl(eda_pattern, lines[rows], perl = TRUE) | is.na(confidence)]
  if (length(wrong) > 0) refuse_line(file, lines, wrong[1], "\"from (type) to = number\"")
  list(from = part("\\1"), to = part("\\2"), confidence = as_confidences(confidence, "score"))
}

edges_from_sif <- function(lines, file) {
  separator <- if (any(grepl("\t", lines, fixed = TRUE))) "\t" else " +"
  fields <- lapply(strsplit(lines, separator), function(x) Filter(nzchar, trim(x)))
  fields[startsWith(lines, "#")] <- list(character())
  if (any(lengths(fields) == 2)) {
    refuse_line(file, lines, which(lengths(fields) == 2)[1], "\"from type to\"")
  }
  fields <- fields[lengths(fields) > 2]
  to <- as.character(unlist(lapply(fields, `[`, -(1:2))))
  field <- function(i) rep(vapply(fields, `[`, "", i), lengths(fields) - 2)
  open_gates(field(1), to, as_signs(field(2)))
}

# CellNOpt writes "A and B give C" through a node such as and1, which is no protein.
open_gates <- function(from, to, sign) {
  gates <- grep("^and[0-9]+$", intersect(from, to), ignore.case = TRUE, value = TRUE)
  if (length(gates) > 0) {
    tell(
      "network", "Each input of the AND gates ", named(gates), " becomes an edge to their output."
    )
  }
  for (gate in gates) {
    once <- !duplicated(cbind(from, to)) & from != to
    through <- expand.grid(into = which(to == gate & once), out = which(from == gate & once))
    other <- from != gate & to != gate
    from <- c(from[other], from[through$into])
    to <- c(to[other], to[through$out])
    sign <- c(sign[other], sign[through$into] * sign[through$out])
  }
  list(from = from, to = to, confidence = rep(1, length(to)), sign = sign)
}

find_xml <- function(name, from) {
  xml2::xml_find_all(from, paste0(".//*[local-name()='", name, "']"))
}

# For each node or edge, the value of the first attribute that has one of `names`, or NA.
graphml_values <- function(document, domain, names) {
  keys <- find_xml("key", document)
  keys <- keys[xml2::xml_attr(keys, "for", default = "all") %in% c(domain, "all")]
  found <- match(names, tolower(xml2::xml_attr(keys, "attr.name")))
  key <- keys[utils::head(found[!is.na(found)], 1)]
  default <- c(xml2::xml_text(find_xml("default", key)), NA)
  vapply(find_xml(domain, document), function(element) {
    data <- xml2::xml_children(element)
    own <- data[xml2::xml_attr(data, "key") %in% xml2::xml_attr(key, "id")]
    c(xml2::xml_text(own), default)[1]
  }, "")
}

edges_from_graphml <- function(lines, file) {
  need_package("xml2", "to read GraphML")
  # The lines are UTF-8 by now, whatever the file declares.
  text <- sub("^\\s*<\\?xml[^>]*>", "", paste(lines, collapse = "\n"))
  document <- attempt(
    xml2::read_xml(charToRaw(text), encoding = "UTF-8", options = "NONET"),
    "file", "Could not read ", quoted(file)
  )
  graphs <- find_xml("graph", document)
  if (length(graphs) == 0) fail("file", quoted(file), " is XML, but holds no GraphML graph.")
  id <- xml2::xml_attr(find_xml("node", document), "id")
  name <- graphml_values(document, "node", c("name", "label"))
  name[is.na(name)] <- id[is.na(name)]
  links <- find_xml("edge", document)
  end <- function(attribute) name[match(xml2::xml_attr(links, attribute), id)]
  confidence <- graphml_values(document, "edge", edge_columns$confidence)
  if (all(is.na(confidence))) confidence <- rep(1, length(links))
  confidence <- as_confidences(confidence, "weight")
  undirected <- identical(xml2::xml_attr(graphs[[1]], "edgedefault"), "undirected")
  directed <- xml2::xml_attr(links, "directed", default = tolower(!undirected))
  both_directions(
    list(from = end("source"), to = end("target"), confidence = confidence), directed == "false"
  )
}

has_ending <- function(file, ending) {
  grepl(paste0("[.]", ending, "([.](gz|bz2|xz))?$"), file, ignore.case = TRUE)
}

# Each recogniser takes the lines that are not empty, and each converter all lines.
network_formats <- list(
  graphml = list(
    is = function(lines, file) grepl("^\\s*<(\\?xml|graphml|!--|!DOCTYPE)", lines[1]),
    convert = edges_from_graphml
  ),
  sif = list(is = function(lines, file) has_ending(file, "sif"), convert = edges_from_sif),
  eda = list(
    is = function(lines, file) {
      has_ending(file, "eda") ||
        grepl(eda_pattern, substr(lines[length(lines)], 1, 1000), perl = TRUE)
    },
    convert = edges_from_eda
  )
)
