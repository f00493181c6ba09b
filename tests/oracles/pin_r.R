# Writes r.json: R's answers on real series from its datasets package, so that the tests do not need R.
# Run from the project's root:  Rscript tests/oracles/pin_r.R   (Debian: r-cran-forecast, r-cran-jsonlite)
suppressMessages({library(forecast); library(jsonlite)})
data <- list(AirPassengers = AirPassengers, UKgas = UKgas, nottem = nottem, USAccDeaths = USAccDeaths,
             Nile = Nile, LakeHuron = LakeHuron, WWWusage = WWWusage, lh = lh, ldeaths = ldeaths)
n <- as.numeric

smoothing <- list()
hw <- function(series, method, constants, seasonal = "additive", init = NULL) {
  y <- data[[series]]; m <- frequency(y)
  arguments <- c(list(y, seasonal = seasonal), as.list(constants))
  if (method != "winters") arguments$gamma <- FALSE
  if (method == "ses") arguments$beta <- FALSE
  if (identical(init, "first-seasons")) {
    level <- mean(y[1:m])
    arguments <- c(arguments, list(l.start = level, b.start = (mean(y[m + 1:m]) - level) / m,
                                   s.start = if (seasonal == "additive") y[1:m] - level else y[1:m] / level))
  }
  fit <- do.call(HoltWinters, arguments)
  options <- if (method == "winters") list(season_length = m, seasonal = seasonal, init = init) else list()
  smoothing[[length(smoothing) + 1]] <<- list(series = series, method = method, settings = c(as.list(constants), options),
    fitted = n(fit$fitted[, "xhat"]), forecast = n(predict(fit, 15)), SSE = fit$SSE)
}
for (series in c("Nile", "WWWusage")) {
  hw(series, "ses", c(alpha = 0.3))
  hw(series, "holt", c(alpha = 0.6, beta = 0.2))
}
for (series in c("AirPassengers", "UKgas", "USAccDeaths")) for (seasonal in c("additive", "multiplicative"))
  for (init in c("decomposition", "first-seasons")) hw(series, "winters", c(alpha = 0.35, beta = 0.1, gamma = 0.55), seasonal, init)

arimas <- list()
ar <- function(series, order, seasonal = c(0, 0, 0), log = FALSE, fixed = NULL, ar_lags = NULL) {
  y <- data[[series]]; if (log) y <- log(y)
  climb <- function(init) suppressWarnings(arima(y, order, seasonal, method = "ML", fixed = fixed, init = init,
                                                 transform.pars = is.null(fixed) && is.null(init),
                                                 optim.control = list(reltol = 1e-12, maxit = 2000)))
  fit <- climb(NULL)
  # R's default start stops on a lower peak for some of the larger orders, so it gets more starts for those.
  set.seed(1)
  if (order[1] > 1 && order[3] > 1) for (i in 1:40) {
    other <- try(climb(c(runif(1, -0.7, 0.7), runif(1, -0.25, 0.25), runif(1, -1.8, 0), runif(1, 0, 0.8), 0, -0.5)), silent = TRUE)
    if (!inherits(other, "try-error") && other$loglik > fit$loglik + 0.01 &&
        min(Mod(polyroot(c(1, other$model$theta))), Mod(polyroot(c(1, -other$model$phi)))) > 0.999) fit <- other
  }
  ahead <- predict(fit, 18)
  text <- sprintf("(%s)", paste(order, collapse = ","))
  if (any(seasonal > 0)) text <- sprintf("%s(%s)[%d]", text, paste(seasonal, collapse = ","), frequency(y))
  errors <- tail(n(residuals(fit)), fit$nobs); terms <- sum(fit$mask) - ("intercept" %in% names(coef(fit)))
  arimas[[length(arimas) + 1]] <<- list(series = series, order = text, log = log, ar_lags = ar_lags, loglik = fit$loglik,
    AIC = fit$aic, BIC = BIC(fit), sigma2 = fit$sigma2, coefficients = as.list(coef(fit)[fit$mask]),
    se = as.list(sqrt(diag(fit$var.coef))), forecast = n(ahead$pred), forecast_se = n(ahead$se),
    tests = list(`Box-Pierce` = n(Box.test(errors, 12, fitdf = terms)$statistic), `Box-Pierce p` = Box.test(errors, 12, fitdf = terms)$p.value,
      `Ljung-Box` = n(Box.test(errors, 12, "Ljung-Box", terms)$statistic), `Ljung-Box p` = Box.test(errors, 12, "Ljung-Box", terms)$p.value,
      `Shapiro-Wilk p` = shapiro.test(errors)$p.value, `Jarque-Bera` = n(tseries::jarque.bera.test(errors)$statistic)))
}
ar("AirPassengers", c(0, 1, 1), c(0, 1, 1), log = TRUE)
for (series in c("AirPassengers", "USAccDeaths", "ldeaths")) for (order in list(c(2, 1, 2), c(2, 1, 1), c(2, 2, 2)))
  ar(series, order, c(1, 1, 1), log = TRUE)
ar("UKgas", c(1, 1, 1), c(0, 1, 1), log = TRUE)
ar("nottem", c(1, 0, 0), c(2, 1, 0))
ar("LakeHuron", c(2, 0, 0)); ar("LakeHuron", c(1, 0, 1)); ar("WWWusage", c(3, 1, 0)); ar("Nile", c(1, 1, 1))
ar("lh", c(3, 0, 0), fixed = c(NA, 0, NA, NA), ar_lags = c(1, 3))

etss <- list()
for (case in list(c("Nile", "ANN"), c("Nile", "MNN"), c("WWWusage", "AAdN"), c("WWWusage", "MAN"), c("WWWusage", "MMN"),
                  c("USAccDeaths", "AAA"), c("USAccDeaths", "MNA"), c("AirPassengers", "MAdM"), c("UKgas", "MAM"))) {
  fit <- ets(data[[case[1]]], sub("d", "", case[2]), damped = grepl("d", case[2]))
  start <- fit$states[1, ]; ahead <- forecast(fit, 12, level = 95, PI = case[2] != "MMN")
  given <- as.list(fit$par[intersect(c("alpha", "beta", "gamma", "phi"), names(fit$par))])
  given$level0 <- n(start["l"]); if ("b" %in% names(start)) given$trend0 <- n(start["b"])
  if ("s1" %in% names(start)) given$season0 <- rev(n(start[grep("^s", names(start))]))
  etss[[length(etss) + 1]] <- list(series = case[1], model = case[2], season_length = fit$m, given = given, loglik = fit$loglik,
    AICc = fit$aicc, sigma2 = fit$sigma2, fitted = n(fitted(fit)), forecast = n(ahead$mean), upper = n(ahead$upper))
}

w <- diff(diff(log(AirPassengers)), 12)
write_json(list(made_with = paste(R.version.string, "and forecast", packageVersion("forecast")), data = lapply(data, n),
  smoothing = smoothing, arima = arimas, ets = etss,
  acf = n(acf(w, 30, plot = FALSE)$acf)[-1], pacf = n(pacf(w, 30, plot = FALSE)$acf),
  decompose = list(multiplicative = n(decompose(AirPassengers, "multiplicative")$figure), additive = n(decompose(AirPassengers)$figure))),
  "tests/oracles/r.json", auto_unbox = TRUE, digits = I(12), null = "null")
