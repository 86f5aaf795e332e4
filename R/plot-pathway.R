# Draws one network as a pathway: its clearest edges, their variables, and the drugs above them.

most_given <- 24

# What a pathway holds: its `links`, the measured `effects` of what no link speaks for, the
# `variables` at their ends, and the `drugs` with their targets. `unseen` counts the perturbations
# with a sure effect that found no room.
pathway_content <- function(edges, fit, view, measured, contexts) {
  allowed <- view$variables %||% view$places$variable %||% fit_variables(fit)
  active <- clearest_effects(fit, contexts, intersect(allowed, measured))
  active <- active[!active$from %in% with_ko(setdiff(fit_variables(fit), allowed), fit$data), ]
  room <- if (is.null(view$variables %||% view$places)) page_room else Inf
  chosen <- choose_links(edges, allowed, fit, view, room - min(1.6 * nrow(active), 20))
  links <- chosen$links
  telling <- links$from[is_backed(links) & links$sign != "unclear"]
  wired <- vapply(active$hits, function(hits) any(hits %in% telling), NA)
  unknown <- utils::head(setdiff(allowed, measured), 8)
  kept <- with_ko(c(if (view$all_boxes) allowed, links$from, links$to, unknown), fit$data)
  effects <- utils::head(active[!wired, ], min(most_given, view$max_edges))
  effects <- effects[fits_in(effects, room, kept), ]
  ends <- unique(c(kept, effects$from, effects$to))
  drugs <- drugs_of(fit, ends)
  drugs <- drugs[order(!names(drugs) %in% effects$from, !names(drugs) %in% active$from)]
  drugs <- utils::head(drugs[lengths(drugs) > 0 | names(drugs) %in% effects$from], most_given)
  knocked <- wired & active$from %in% paste(ends, "KO")
  links$from <- with_ko(links$from, fit$data)
  list(
    links = links[rev(seq_len(nrow(links))), ], effects = effects, drugs = drugs,
    variables = setdiff(ends, names(drugs)), notes = chosen$notes, active = nrow(active),
    unseen = sum(!active$from %in% c(ends, names(drugs)) & !knocked)
  )
}

# The networks of a small fit share its layout, so that they can be compared, if they fill it.
shares_layout <- function(content, fit, view) {
  all <- with_ko(fit_variables(fit), fit$data)
  isTRUE(view$comparable) && is.null(view$variables) && length(fit$data$contexts) > 1 &&
    length(all) %in% 12:24 && mean(all %in% content$variables) > 2 / 3
}

# A layout of just some `names`, for their `links` and the lines `below` what was given. It has no
# empty rows.
own_layout <- function(links, below, names, notes, fit) {
  links <- rbind(
    tibble::tibble(below, weight = 3, directed = 1),
    tibble::tibble(links[c("from", "to")], weight = 2.5 * links$alpha, directed = 1 * links$headed)
  )
  on_top <- !names %in% colnames(fit$data$values)
  layout <- arrange_links(links, names, on_top, is_directed(fit$model), notes)
  replace(layout, "y", list(stretch(match(layout$y, sort(unique(layout$y))))))
}

# The boxes of a pathway's variables and then of its drugs, from `bottom` up to `top` at most.
pathway_boxes <- function(content, fit, view, bottom, top) {
  names <- c(content$variables, names(content$drugs))
  effects <- content$effects
  where <- effects$where[match(names, effects$from)]
  below <- rbind(effects[c("from", "to")], target_links(content$drugs))
  layout <- view$places %||% if (shares_layout(content, fit, view)) page_layout(fit)
  layout <- layout %||% own_layout(content$links, below, names, where, fit)
  layout$variable <- with_ko(layout$variable, fit$data)
  size <- node_text_size(layout$variable)
  extra <- !names %in% layout$variable
  room <- box_room(names[extra], size, where[extra]) + 0.3
  n_rows <- ceiling(sum(room) / page_width / 0.9)
  needed <- 0.42 * n_rows + length(unique(layout$y)) * size / 14
  if (is.null(view$layout)) top <- min(top, bottom + needed)
  boxes <- place_boxes(layout, bottom, top - 0.42 * n_rows, layout$variable %in% names)
  boxes <- add_top_rows(boxes, names[extra], room, n_rows, below)
  take_boxes(boxes, match(names, boxes$variable))
}

# list(layers, notes, top, signs). `measured` names the variables that the network has data on, and
# effects are those measured in some `contexts`. The picture starts at the height `bottom`, and ends
# at `top` or where it has said all.
draw_pathway <- function(edges, fit, view, measured, bottom, top, contexts = NULL) {
  measured <- intersect(measured, fit_variables(fit))
  content <- pathway_content(edges, fit, view, measured, contexts)
  links <- content$links
  effects <- content$effects
  if (nrow(links) + nrow(effects) == 0 && !view$all_boxes) {
    statement <- text_layer(1i * (bottom + 0.2), "There is no edge to show.", 10, 0)
    return(list(layers = list(statement), notes = content$notes, top = bottom + 0.4))
  }
  boxes <- pathway_boxes(content, fit, view, bottom, top)
  variables <- content$variables
  from <- match(c(links$from, effects$from), boxes$variable)
  to <- match(c(links$to, effects$to), boxes$variable)
  paired <- paste(to, from) %in% paste(from, to) | duplicated(paste(from, to))
  curves <- t(vapply(
    seq_along(from), function(i) route_edge(from[i], to[i], boxes, paired[i]), complex(20)
  ))
  wiring <- seq_along(from) <= nrow(links)
  is <- list(
    given = !variables %in% colnames(fit$data$values),
    inhibited = variables %in% c(unlist(fit$data$targets), unlist(fit$data$knocked)),
    measured = !variables %in% setdiff(fit_variables(fit), measured),
    looped = variables %in% edges$from[edges$from == edges$to],
    linked = seq_along(variables) %in% c(from, to)
  )
  # A measured effect on a drug's own target takes the place of the dotted line.
  drugs <- Map(setdiff, content$drugs, effects$to[match(names(content$drugs), effects$from)])
  list(
    layers = c(
      edge_layers(links, curves[wiring, , drop = FALSE], tip_length(boxes$size)),
      box_layers(take_boxes(boxes, which(!is$given)), lapply(is, `[`, !is$given)),
      given_layers(boxes, which(is$given), drugs, length(variables)),
      effect_layers(effects, curves[!wiring, , drop = FALSE], boxes, from[!wiring])
    ),
    notes = c(
      content$notes, describe_given(content, fit), describe_boxes(is, variables, measured, fit$data)
    ),
    top = max(Im(boxes$centre)) + boxes$height + 0.1, signs = c(links$sign, effects$sign)
  )
}

describe_given <- function(content, fit) {
  design <- fit$data$design
  shown <- c(content$variables, names(content$drugs))
  bare <- design$column %in% bare_columns(design) & with_ko(design$agent, fit$data) %in% shown
  kinds <- ifelse(design$direct, "inputs", "drugs")
  kinds[design$role == "knock-out"] <- "knock-outs"
  c(
    if (nrow(content$effects) > 0) {
      paste0(
        "Dashed: not wiring, but a perturbation's clearest measured effect",
        if (any(nzchar(content$effects$where))) " (italics: where it is sure)", "."
      )
    },
    left_out(
      content$active - content$unseen, content$active, "perturbations with a sure effect",
      "the clearest"
    ),
    sprintf("Without a control, the signs of %s are relative to each other.", unique(kinds[bare]))
  )
}

describe_boxes <- function(is, variables, measured, data) {
  measured <- intersect(measured, colnames(data$values))
  marked <- variables[is$inhibited]
  yellow <- c(
    if (any(marked %in% unlist(data$targets))) "a drug or its target",
    if (any(marked %in% unlist(data$knocked))) "knocked out in some samples"
  )
  c(
    if (any(is$given)) "Green: given to the cells.",
    if (any(is$given & endsWith(variables, " KO"))) "KO: the loss of that gene.",
    if (length(yellow) > 0) paste0("Yellow: ", paste(yellow, collapse = ", or "), "."),
    if (any(marked %in% unlist(data$targets))) "Dotted: a drug inhibits its target.",
    if (any(is$looped)) "Dot: a self-edge.",
    if (!all(is$measured)) "Grey box: not measured, so its edges are unknown.",
    left_out(sum(variables %in% measured), length(measured), "measured variables")
  )
}
