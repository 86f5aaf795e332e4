# Climbs a smooth function in a box with few evaluations, each of which costs a whole fit.
# optim() would need about twice as many, since it cannot be told the curvature beforehand.

# A Newton step within the box, at most 3 long in each coordinate. One that would leave the box
# stops at its side, and the others allow for that.
newton_step <- function(point, gradient, curvature, box) {
  curvature <- curvature + diag(1e-12 + 1e-11 * max(diag(curvature)), length(point))
  low <- pmax(box$lower - point, -3)
  high <- pmin(box$upper - point, 3)
  free <- !(low >= 0 & gradient <= 0 | high <= 0 & gradient >= 0)
  step <- numeric(length(point))
  while (any(free)) {
    towards <- 0 * step
    towards[free] <- solve(curvature[free, free], (gradient - curvature %*% step)[free])
    room <- ifelse(towards == 0, Inf, (ifelse(towards > 0, high, low) - step) / towards)
    step <- step + min(room, 1) * towards
    if (min(room) >= 1) break
    free[which.min(room)] <- FALSE
  }
  step
}

# The update of Broyden, Fletcher, Goldfarb and Shanno, damped as Powell does to stay positive.
update_curvature <- function(curvature, moved, fall) {
  expected <- c(curvature %*% moved)
  bend <- sum(moved * expected)
  if (bend <= 0) {
    return(curvature)
  }
  if (sum(moved * fall) < 0.1 * bend) {
    share <- 0.9 * bend / (bend - sum(moved * fall))
    fall <- share * fall + (1 - share) * expected
  }
  curvature - tcrossprod(expected) / bend + tcrossprod(fall) / sum(moved * fall)
}

# f(point) gives list(height, gradient, curvature), where the last is a rough positive guess at
# minus the Hessian. Stops when a step promises less than `tolerance`.
ascend <- function(f, point, box, tolerance, curvature = NULL) {
  clamp <- function(x) {
    ifelse(x < box$lower + 1e-9, box$lower, ifelse(x > box$upper - 1e-9, box$upper, x))
  }
  here <- f(point)
  curvature <- curvature %||% here$curvature
  for (iteration in 1:200) {
    step <- newton_step(point, here$gradient, curvature, box)
    converged <- sum(step * here$gradient) / 2 < tolerance
    if (converged) {
      # On the plain below a hill the gain is tiny too, but the rough curvature tells the way up.
      step_up <- newton_step(point, here$gradient, here$curvature, box)
      if (max(step_up) < 0.1 || iteration > 150) break
      curvature <- here$curvature
      step <- step_up
    }
    for (attempt in 1:20) {
      there <- f(clamp(point + step))
      if (there$height >= here$height) break
      step <- step / 3
    }
    # Where no step rises, rounding has the last word.
    converged <- there$height <= here$height
    if (converged) break
    curvature <- update_curvature(
      curvature, clamp(point + step) - point, here$gradient - there$gradient
    )
    point <- clamp(point + step)
    here <- there
  }
  if (max(abs(step)) < 0.1) point <- clamp(point + step)
  list(
    point = point, height = here$height, gradient = here$gradient, curvature = curvature,
    converged = converged
  )
}

# The evidence levels off towards some bounds, and an ascent stops short of them.
try_bounds <- function(top, height, box) {
  for (i in which(diag(top$curvature) < 0.5 & top$point > box$lower & top$point < box$upper)) {
    for (bound in c(box$lower[i], box$upper[i])) {
      moved <- height(replace(top$point, i, bound))
      if (moved >= top$height) {
        top$point[i] <- bound
        top$height <- moved
      }
    }
  }
  top
}
