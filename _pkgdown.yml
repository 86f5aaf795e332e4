# Bootstrap 3 needs no download to build. tools/site.R builds the site.
destination: .build/site
template:
  bootstrap: 3
news:
  cran_dates: false
articles:
  - title: Using sltree
    navbar: ~
    contents: [sltree, your-data, experiments, trust]
  - title: Background
    navbar: Background
    contents: [accuracy, choosing, method]
reference:
  - title: Describe the experiment
    contents: [slt_read, slt_read_network, slt_data, slt_design, slt_tree, slt_prior_network,
      slt_known_edges]
  - title: Analyse it
    contents: [slt_analyse]
  - title: Fit with your own choices
    contents:
      [slt_fit, slt_steady, slt_dbn, slt_kinetic, slt_undirected, slt_scores, slt_subset, slt_learn_tree,
       slt_evidence, c.slt_evidence, sltree-options]
  - title: Can I trust it?
    contents: [summary.slt_fit, slt_check, slt_resample, slt_cross_validate, slt_compare]
  - title: Ask questions
    contents:
      [slt_edges, slt_effects, slt_difference, slt_rewiring, slt_networks, slt_kinetics, slt_map,
       slt_paths, slt_support, predict.slt_fit]
  - title: How strong?
    contents: [slt_strengths, slt_contrast, predict.slt_strengths, autoplot.slt_strengths]
  - title: Draw and share
    contents: [autoplot.slt_fit, autoplot.slt_data, slt_layout, slt_report, slt_write]
  - title: Try it on known truth
    contents: [sim_panel, slt_simulate, slt_performance]
