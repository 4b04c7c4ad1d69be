destination: .local/site

template:
  bootstrap: 5

news:
  cran_dates: false

reference:
- title: Start here
  contents: [expectail-package, as_losses, as_series, censored_claims, aud_rates]
- title: How large can a loss be?
  contents: [extreme_expectile, return_level, annual_risk, price_cover, excess_of_loss, rebase_claims, right_endpoint, matching_level, expectile]
- title: How likely is a loss, and what does a layer cost?
  contents: [tail_probability, fit_tail, conditional_tail]
- title: Where does the risk come from?
  contents: [portfolio_risk, marginal_shortfall, compare_tails]
- title: How does risk depend on covariates?
  contents: [expectile_regression, expectail_expectile_fit, tail_regression, expectail_additive,
    expectail_regression]
- title: What is tomorrow's risk?
  desc: The last two pages serve a tail regression too.
  contents: [arma_garch, expectail_garch, predict.expectail_model, expectail_model]
- title: Would the forecasts have worked?
  contents: [backtest, plot.expectail_backtest, score_forecasts, compare_forecasts]
- title: What kind of tail is this, and do the assumptions hold?
  contents: [tail_diagnostics, tail_index, test_tail, extremal_index, scedasis, choose_k]
- title: Which method?
  desc: A method says how to reach beyond the data. The first is the default.
  contents:
  - via_splice
  - via_weissman
  - via_gp
  - via_short_tail
  - via_two_stage
  - simulation_study
  - study_design
  - plot.expectail_study
- title: What can I do with a result?
  contents: [expectail_estimate, cautions, plot.expectail_estimate, expectail_tidiers, expectail_autoplot]
- title: The names of ExtremeRisks and Expectrem
  desc: For scripts that were written for those packages, and for the true values of named laws.
  contents: [mirror-extremerisks, mirror-extremerisks-joint, mirror-simulators, mirror-expectrem, population-values]

articles:
- title: By question
  navbar: ~
  contents: [expectail, claims, market-risk, conditional-risk, engineering, backtesting]
- title: Methods
  navbar: Methods
  contents: [which-method, heavy-tails, short-tails, papers, migration, speed]
