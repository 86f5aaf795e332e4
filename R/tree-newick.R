# Trees from Newick and NEXUS text. ape's readers drop the spaces from names, which must come back
# exactly as given.

# Comments may hold comments. One that is left open stays, for the parser to refuse.
without_comments <- function(text) {
  pattern <- "'(?:[^']|'')*+'(*SKIP)(*FAIL)|(\\[(?:[^][]++|(?1))*+\\])"
  attempt(gsub(pattern, "", text, perl = TRUE), "tree", "The comments of the tree nest too deeply")
}

# Names, quoted or bare, lengths and punctuation. Comments are taken out first.
newick_tokens <- function(text) {
  text <- without_comments(text)
  pattern <- "'(?:[^']|'')*+'|:[^(),;[]*+|[(),;]|[^(),;:[\\s][^(),;:[]*+|\\["
  # Bytes keep the search linear in the length of the text.
  tokens <- regmatches(text, gregexpr(pattern, text, perl = TRUE, useBytes = TRUE))[[1]]
  Encoding(tokens) <- "UTF-8"
  trim(tokens)
}

check_nesting <- function(text) {
  bytes <- charToRaw(text)
  brackets <- bytes[bytes == as.raw(40) | bytes == as.raw(41)]
  check_depth(max(cumsum(2L * (brackets == as.raw(40)) - 1L), 0))
}

# `translation` gives the names that some leaves stand for.
tree_from_newick <- function(text, translation = character()) {
  text <- enc2utf8(text)
  check_nesting(text)
  tokens <- newick_tokens(text)
  if (any(startsWith(tokens, ":"))) tell_of_lengths()
  tokens <- tokens[!startsWith(tokens, ":")]
  kind <- ifelse(tokens %in% c("(", ")", ",", ";", "["), tokens, "n")
  open <- cumsum((kind == "(") - (kind == ")"))
  wrong <- c(
    which(open < 0 | kind == "[" | kind == "," & open == 0 | kind == ";" & open > 0),
    which(paste0(c("", kind[-length(kind)]), kind) %in% c("nn", "n(", ")(", ";(", ";n")),
    if (length(kind) == 0 || open[length(open)] != 0) length(kind)
  )
  if (length(wrong) > 0) {
    fail(
      "tree", "The Newick text is not one valid tree, after ",
      quoted(substr(paste(utils::tail(tokens[seq_len(min(wrong))], 12), collapse = ""), 1, 200)),
      ".",
      hint = "Check its brackets and commas."
    )
  }
  parent <- 0L
  name <- NA_character_
  at <- 1L
  for (i in which(kind != ";")) {
    if (kind[i] == "n") {
      name[at] <- tokens[i]
    } else if (kind[i] == ")") {
      at <- parent[at]
    } else {
      parent[length(parent) + 1] <- if (kind[i] == "(") at else parent[at]
      at <- length(parent)
    }
  }
  name <- name[seq_along(parent)]
  coded <- is_leaf(parent) & name %in% names(translation)
  name[coded] <- translation[name[coded]]
  tree_from_phylogeny(parent, name)
}

is_nexus <- function(text) grepl("^\\s*#NEXUS", text, ignore.case = TRUE, perl = TRUE)

tree_from_nexus <- function(text) {
  check_nesting(text)
  outside_quotes <- "'(?:[^']|'')*+'(*SKIP)(*FAIL)|"
  pieces <- function(text, at) {
    trim(
      strsplit(
        gsub(paste0(outside_quotes, at), "\001", text, perl = TRUE), "\001",
        fixed = TRUE
      )[[1]]
    )
  }
  commands <- pieces(without_comments(text), ";")
  command <- function(pattern) {
    pattern <- paste0("(?is)^", pattern)
    sub(pattern, "", grep(pattern, commands, value = TRUE, perl = TRUE), perl = TRUE)
  }
  trees <- command("u?tree\\s[^=]*=")
  if (length(trees) != 1) {
    fail("tree", "The NEXUS text holds ", counted(length(trees), "tree"), ", and must hold one.")
  }
  pairs <- pieces(paste(command("translate\\s"), collapse = ","), ",")
  codes <- stats::setNames(sub("^\\S+\\s+", "", pairs), sub("(?s)\\s.*", "", pairs, perl = TRUE))
  # A leaf that is neither a code nor a taxon's name may be a taxon's number.
  taxa <- setdiff(pieces(paste(command("taxlabels\\s"), collapse = " "), "\\s+"), "")
  numbers <- stats::setNames(taxa, seq_along(taxa))
  tree_from_newick(trees, c(codes, numbers[!names(numbers) %in% taxa]))
}
