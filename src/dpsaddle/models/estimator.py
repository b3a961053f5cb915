"""The private group model as a scikit-learn classifier."""

import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.sparse import issparse
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, column_or_1d, validate_data

from dpsaddle.errors import InputError
from dpsaddle.models import frames, saved
from dpsaddle.models.objective import Objective
from dpsaddle.models.training import train
from dpsaddle.userdata.labelled import LabelledTable
from dpsaddle.userdata.reading import MOST_CELLS


class WorstGroupClassifier(ClassifierMixin, BaseEstimator):
    """This classifier fits a private logistic model with a small loss in its worst group.

    It is what `dpsaddle fit` trains. **Each call of `fit` spends `epsilon` again**, also in a
    search or a cross-validation, and earlier steps of a Pipeline that learn from the rows are not
    covered. What `ranges`, `levels`, `groups` and `classes` leave out is read off the rows, listed
    in `unprotected_` and warned of. As in a file, levels and groups that differ only in letter
    case or spaces are the same.

    Parameters
    ----------
    epsilon, eta : the privacy parameters, for the replacement of one row. `math.inf` adds no noise.
    ranges : a public (low, high) for all numeric columns; a mapping from columns to those; a list
        of them; or (lows, highs). A column is a label, or else a position. Values are clipped.
    levels : a mapping from text or categorical columns to their public levels.
    groups : the public values of `sensitive_features`; tuples, if that has several columns.
    classes : the two public labels, unless they are 0 and 1, -1 and 1, or booleans.
    missing : what a gap in X does: "refuse", "skip" the row, or set an "indicator". Under the
        last two, a gap in y or in `sensitive_features` skips its row.
    cvar, chi_square : the level or the penalty of that objective, in place of the worst group.
    random_state : for tests only, since whoever knows it can remove the noise. It is warned of.

    Attributes
    ----------
    intercept_, coef_ : in the units of X, for the features named in `encoded_features_`.
    group_weights_, epsilon_upper_, unprotected_ : as `dpsaddle fit` reports them.
    """

    def __init__(
        self,
        epsilon: float = 1.0,
        eta: float = 1e-5,
        *,
        ranges: Sequence[Any] | Mapping[Any, tuple[float, float]] | None = None,
        levels: Mapping[Any, Sequence[Any]] | None = None,
        groups: Sequence[Any] | None = None,
        classes: Sequence[Any] | None = None,
        missing: str = "refuse",
        cvar: float | None = None,
        chi_square: float | None = None,
        random_state: int | np.random.RandomState | None = None,
    ) -> None:
        self.epsilon, self.eta = epsilon, eta
        self.ranges, self.levels, self.groups, self.classes = ranges, levels, groups, classes
        self.missing, self.cvar, self.chi_square = missing, cvar, chi_square
        self.random_state = random_state

    def fit(self, X: Any, y: Any, *, sensitive_features: Any = None) -> Self:
        """`sensitive_features` gives each row's group, in one column or several to be crossed, or
        names such columns of X.

        Without it all rows are one group, and this is private logistic regression.
        """
        objective = Objective(self.cvar, self.chi_square)
        X = self._frame(X, reset=True)
        columns = frames.columns_of(X)
        schema, notes = frames.schema_for(columns, self.ranges, self.levels, self.missing)
        features = frames.features_of(columns, schema, is_training=True)
        classes, labels, are_usual = self._labels(y, len(X), schema.missing)
        sensitive = _named_in(X, sensitive_features)
        names, groups = frames.groups_of(sensitive, self.groups, len(X), schema.missing)

        unprotected = schema.unprotected()
        if self.classes is None and not are_usual:
            unprotected.append("the classes")
        if sensitive is not None and (self.groups is None or not len(self.groups)):
            unprotected.append("the groups")
        for message in (*self._not_private(unprotected), *notes):
            warnings.warn(message, stacklevel=2)
        if (seed := self.random_state) is not None:
            unprotected.append("the seed")
        if isinstance(seed, np.random.RandomState):
            seed = int(seed.randint(2**31))

        labels[features.skipped | (groups < 0)] = 0.0
        schema = schema.without_drafts().changed(group_names=names)
        table = LabelledTable(schema, features.columns, labels, np.maximum(groups, 0))
        trained = train(table, objective, self.epsilon, self.eta, seed)
        self._schema, self._column_labels = schema, list(X.columns)
        self.classes_, self.unprotected_ = classes, unprotected
        self.encoded_features_ = np.array(list(trained.coefficients), dtype=object)
        self.coef_ = np.array([list(trained.coefficients.values())])
        self.intercept_ = np.array([trained.intercept])
        self.group_weights_, self.epsilon_upper_ = trained.group_weights, trained.epsilon_upper
        return self

    def _not_private(self, unprotected: list[str]) -> Iterator[str]:
        if unprotected:
            yield (
                f"NOT PRIVATE: {', '.join(unprotected)} came from the data unprotected. Give "
                "public ones as ranges, levels, groups and classes."
            )
        if self.epsilon == math.inf:
            yield "NOT PRIVATE: no noise is added."
        if self.random_state is not None:
            yield (
                "NOT PRIVATE against anyone who knows or guesses the seed, which a pickle of this "
                "model holds. Leave random_state out; an ensemble may have set it."
            )

    def _frame(self, X: Any, reset: bool) -> pd.DataFrame:
        X = frames.as_pandas(X)
        if isinstance(X, pd.DataFrame) and X.size:
            X = X if reset else self._in_fitted_order(X)
            return validate_data(self, X, reset=reset, skip_check_array=True)
        if isinstance(X, list | tuple):
            X = np.array(X, object)  # or one text would make texts of all the numbers
        if isinstance(X, np.ndarray) and X.dtype == object:
            X = np.where(pd.isna(X), np.nan, X)
        checks = {"dtype": None if self.levels is not None else float, "ensure_all_finite": False}
        X = validate_data(self, X, reset=reset, accept_sparse="csr", **checks)
        if issparse(X) and X.shape[0] * X.shape[1] > MOST_CELLS:
            raise InputError(f"as a dense array X is past the size limit of {MOST_CELLS:,} cells")
        X = X.toarray() if issparse(X) else X
        return pd.DataFrame(X, dtype=object if X.dtype == object else None, copy=False)

    def _in_fitted_order(self, X: pd.DataFrame) -> pd.DataFrame:
        """scikit-learn checks names only if they are texts, and never reorders."""
        given = list(X.columns)
        fitted = getattr(self, "_column_labels", given)  # version 0.2 did not keep them
        if given == fitted or len(given) != len(fitted):
            return X
        if set(given) == set(fitted):
            return X.iloc[:, [given.index(label) for label in fitted]]
        is_unlabelled = list(range(len(given))) in (given, fitted)
        if not (is_unlabelled or all(isinstance(label, str) for label in (*given, *fitted))):
            raise InputError(f"X has the columns {given}: label them as in fit, {fitted}")
        return X

    def _labels(self, y: Any, rows: int, missing: str) -> tuple[np.ndarray, np.ndarray, bool]:
        """Give the classes, each row's +1, -1 or 0, and whether the classes need no declaring."""
        if y is None:
            raise InputError(
                f"{type(self).__name__} requires y to be passed, but the target y is None"
            )
        y = frames.as_pandas(y)
        if isinstance(y, list | tuple | pd.Series | pd.DataFrame):
            y = np.array(y, object)  # or one gap would make floats, or texts, of the others
        y = column_or_1d(y, warn=True)
        if len(y) != rows:
            raise InputError(f"X has {rows} rows, but y has {len(y)}")
        if (gaps := pd.isna(y)).any() and missing == "refuse":
            raise InputError(f"y is missing (NaN) in row {gaps.argmax()}: {frames.GAP_ADVICE}")
        known = pd.Series(y[~gaps]).infer_objects().to_numpy() if y.dtype == object else y[~gaps]
        if self.classes is None:
            if known.dtype == object and len({isinstance(label, str) for label in known}) > 1:
                raise InputError("y mixes texts with other values: make them all of one kind")
            check_classification_targets(known)
        classes = np.unique(known if self.classes is None else self.classes)
        if len(classes) > 2:
            raise InputError(
                f"Only binary classification is supported. There are {len(classes)} classes: to "
                "set one against the rest, pass y == VALUE"
            )
        if len(classes) < 2:
            raise InputError("y has one class only; give both as `classes`")
        if len(strays := np.flatnonzero(~gaps)[(known != classes[0]) & (known != classes[1])]):
            raise InputError(f"y[{strays[0]}] is {y[strays[0]]!r}, which is not among `classes`")
        labels = np.zeros(rows)
        labels[~gaps] = np.where(known == classes[1], 1.0, -1.0)
        # A lone -1 could as well have been a lone 0, so there one row decides the classes.
        are_usual = classes.tolist() in ([0, 1], [-1, 1] if (labels < 0).sum() > 1 else None)
        if are_usual and self.classes is None and classes.dtype != bool:
            classes = classes.astype(int)  # floats could be so for the sake of one gap
        return classes, labels, are_usual

    def decision_function(self, X: Any) -> np.ndarray:
        """Give the log-odds of `classes_[1]`. An unseen level counts as an average one."""
        check_is_fitted(self, "coef_")
        columns, notes = frames.columns_of(self._frame(X, reset=False)), list[str]()
        named = dict(zip(self._schema.features or (), columns.values(), strict=True))
        features = frames.features_of(named, self._schema, is_training=False, notes=notes)
        if notes:
            warnings.warn("; ".join(notes), stacklevel=2)
        coefficients = dict(zip(self.encoded_features_, self.coef_[0], strict=True))
        model = float(self.intercept_[0]), coefficients
        return saved.scores(self._schema, *model, features.columns, len(features.skipped))

    def predict_proba(self, X: Any) -> np.ndarray:
        log_odds = self.decision_function(X)
        return np.column_stack([saved.probabilities(-log_odds), saved.probabilities(log_odds)])

    def predict(self, X: Any) -> np.ndarray:
        is_positive = self.decision_function(X) > 0
        return self.classes_[is_positive.astype(int)]

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        tags.classifier_tags.poor_score = self.epsilon != math.inf  # on a few dozen rows
        tags.input_tags.sparse = True
        tags.input_tags.allow_nan = self.missing == "indicator"
        return tags


def _named_in(X: pd.DataFrame, sensitive: Any) -> Any:
    """Give the columns of X that `sensitive` names, or else `sensitive` itself."""
    if isinstance(sensitive, str | int):
        if sensitive not in X.columns:
            raise InputError(f"X has no column {sensitive!r}: pass each row's group instead")
        return X[sensitive]
    is_short_list = isinstance(sensitive, list) and len(sensitive) < len(X)
    if is_short_list and all(isinstance(n, str | int) and n in X.columns for n in sensitive):
        return X[sensitive]
    return sensitive
