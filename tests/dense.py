"""A second, plain implementation of docs/method.md, with dense matrices. It shares no code with the program.

A case is a dictionary, as `random_comparisons` makes them. y has every row of every table, and then one element for
the stability of each linking laboratory. Results are computed from y by plain arithmetic, and their Jacobian by
complex steps, which are exact to rounding.
"""

import numpy as np
from random_comparisons import WITHDRAWN_ABOVE
from scipy.linalg import null_space
from scipy.optimize import brentq

inv = np.linalg.inv


def smallest_u(rows):
    return min(row["u"] for row in [row for row in rows if not row.get("monitor")] or rows)


def transfer_variances(table):
    u_transfer = (table.get("artefacts") or {}).get("u_transfer", {})
    return np.array([u_transfer.get(row.get("artefact"), 0) ** 2 for row in table["rows"]], float)


def table_matrices(table):
    """The laboratories with a result, and V, G, B and P of one table, and the rows of B for each artefact's value."""
    rows, settings = table["rows"], table.get("artefacts") or {}
    lab, artefact = (np.array([row.get(key, "") for row in rows]) for key in ("lab", "artefact"))
    u, counts = np.array([row["u"] for row in rows]), np.array([not row.get("monitor") for row in rows])
    t = np.array([row["date"].toordinal() / 365.25 for row in rows])
    names, labs = sorted(set(artefact)), list(dict.fromkeys(lab[counts]))
    r = np.array([settings.get("correlation", {}).get(name, 0) for name in lab])
    smallest = np.array([smallest_u([row for row in rows if row["lab"] == name]) for name in lab])
    V = np.equal.outer(lab, lab) * r * smallest**2
    np.fill_diagonal(V, np.where(u < smallest, r * smallest**2 + (1 - r) * u**2, u**2) + transfer_variances(table))
    G = np.zeros((len(labs), len(rows)))
    for i, name in enumerate(labs):
        own = (lab == name) & counts
        G[i, own] = inv(V[np.ix_(own, own)]).sum(axis=0) / inv(V[np.ix_(own, own)]).sum()
    weights = np.array([name in table["contributors"] for name in labs]) / np.diag(G @ V @ G.T) @ G
    drifting = [name for name in names if settings.get("drift", {}).get(name) == "linear"]
    dates = dict.fromkeys(names, 0.0)
    for name in drifting:
        w = weights * (artefact == name)
        dates[name] = round(365.25 * np.average(t, weights=w if w.any() else (artefact == name) / np.diag(V))) / 365.25

    def terms(name, time):
        steps = [name == s["artefact"] and time >= s["date"].toordinal() / 365.25 for s in settings.get("steps", [])]
        return [name == other for other in names[1:]] + [(name == d) * (time - dates[d]) for d in drifting] + steps

    def B_of(pairs):
        return np.array([terms(*pair) for pair in pairs], float) - np.array(terms(names[0], dates[names[0]]), float)

    K = null_space(np.array([lab == name for name in set(lab)], float))
    P = K @ inv(K.T @ V @ K) @ K.T
    return labs, V, G, B_of(zip(artefact, t, strict=True)), P, B_of(dates.items())


class Dense:
    def __init__(self, case):
        self.case, self.tables = case, [case["key"], *case["links"]]
        rows = [(n, row) for n, table in enumerate(self.tables) for row in table["rows"]]
        stability = [link["u_stability"][lab] for link in case["links"] for lab in link["linking_labs"]]
        self.y = np.array([row["value"] for _, row in rows] + [0.0] * len(stability))
        self.V = np.diag([0.0] * len(rows) + [u**2 for u in stability])
        self.parts, self.own = [], {}
        for n in range(len(self.tables)):
            at = np.flatnonzero([of == n for of, _ in rows])
            labs, V, G, B, P, origins = table_matrices(self.tables[n])
            self.V[np.ix_(at, at)] = V
            self.parts.append((at, labs, G, B, inv(B.T @ P @ B) @ B.T @ P, P, origins))
        for i, (n, row) in enumerate(rows):
            self.own.setdefault((n, row["lab"]), []).append(i)
        self.smallest = {key: smallest_u([rows[i][1] for i in at]) for key, at in self.own.items()}
        self.reach = np.ones(len(rows))  # a row's covariance with another laboratory, over that of its result
        for n, (at, labs, G, *_) in enumerate(self.parts):
            V = self.V[np.ix_(at, at)]
            for lab, variance in zip(labs, np.diag(G @ V @ G.T), strict=True):
                for i in (i for i in self.own[n, lab] if rows[i][1]["u"] < self.smallest[n, lab]):
                    shared = self.tables[n]["artefacts"]["correlation"][lab] * self.smallest[n, lab] ** 2
                    self.reach[i] = shared / variance
        self.home = {}  # the table in which each laboratory has the result that is shown
        for n, (_, labs, *_) in enumerate(self.parts):
            self.home |= {lab: n for lab in labs if lab not in self.home}
        self.labs, self.weights, self.first_stability = list(self.home), [], len(rows)
        self._correlate()
        for n, link in enumerate(case["links"]):
            self.weights.append(np.ones(len(link["linking_labs"])))
            if link["weighted"]:
                J = self.jacobian(lambda y, n=n: self.results(y, self.y)[1][n])
                self.weights[n] = inv(J @ self.V @ J.T).sum(axis=1)
        self.x = self.results(self.y)[0]
        self.L, L0 = self.jacobian(lambda y: self.results(y)[0]), self.jacobian(lambda y: self.results(y, self.y)[0])
        self.Vx, self.V0 = self.L @ self.V @ self.L.T, L0 @ self.V @ L0.T
        self.transfer = L0[:, : len(rows)] ** 2 @ np.concatenate([transfer_variances(table) for table in self.tables])
        self.inside = np.array([lab in self.tables[self.home[lab]]["contributors"] for lab in self.labs])

    def _correlate(self):
        """C is between the laboratories' submissions, and each pair of their measurements gets it.

        A linking laboratory's raw submission is r times its first one, plus something independent. So each submission
        is a combination M of independent ones, and MMᵀ has the correlations between one laboratory's submissions.
        """
        keys = list(self.own)
        u, M = np.array([self.smallest[key] for key in keys]), np.eye(len(keys))
        for n, link in enumerate(self.case["links"], 1):
            for lab, r in link["correlation"].items():
                j = keys.index((n, lab))
                M[j] = r * M[keys.index((self.home[lab], lab))] + np.sqrt(1 - r**2) * M[j]
        R = within = M @ M.T
        for a, b, r in self.case["pairs"]:
            common = [n for n in range(len(self.tables)) if (n, a) in keys and (n, b) in keys]
            i, j = (keys.index((common[0] if common else self.home[lab], lab)) for lab in (a, b))
            R = R + r * (np.outer(within[i], within[j]) + np.outer(within[j], within[i]))
        C = R * np.outer(u, u)
        for i, a in enumerate(keys):
            for j, b in enumerate(keys):
                if i != j:
                    reach = np.outer(self.reach[self.own[a]], self.reach[self.own[b]])
                    self.V[np.ix_(self.own[a], self.own[b])] += C[i, j] * reach

    def jacobian(self, f):
        return np.array([np.imag(f(self.y + 1e-30j * e)) / 1e-30 for e in np.eye(len(self.y))]).T

    def results(self, y, fixed=None):
        """Each laboratory's, and each link's factors or offsets. The artefacts are fitted to `fixed` if it is given."""
        own, middle = [], []
        for at, labs, G, B, H, _, origins in self.parts:
            beta = H @ (y if fixed is None else fixed)[at]
            own.append(dict(zip(labs, G @ (y[at] - B @ beta), strict=True)))
            middle.append((origins @ beta).mean(axis=0))
        x, links, stability = dict(own[0]), [], iter(y[self.first_stability :])
        for n, (link, w) in enumerate(zip(self.case["links"], self.weights, strict=False), 1):
            key = np.array([x[lab] + next(stability) for lab in link["linking_labs"]])
            raw, ratio = np.array([own[n][lab] for lab in link["linking_labs"]]), link["conversion"] == "ratio"
            links.append((key + middle[0]) / (raw + middle[n]) if ratio else key - raw)
            mean = w @ links[-1] / w.sum()
            converted = {lab: (v + middle[n]) * mean - middle[0] if ratio else v + mean for lab, v in own[n].items()}
            x = converted | x
        return np.array([x[lab] for lab in self.labs if lab in x]), links

    def chi2(self, inside, tau2=0.0):
        x, P = self.x[inside], inv(self.Vx[np.ix_(inside, inside)] + tau2 * np.eye(inside.sum()))
        r = x - (P @ x).sum() / P.sum()
        return r @ P @ r

    def tau2(self, inside):
        dof = inside.sum() - 1
        return brentq(lambda t: self.chi2(inside, t) - dof, 0, 1e4, xtol=1e-14) if self.chi2(inside) > dof else 0.0

    def fit(self, inside):
        """The weights, and the covariance matrix that goes with them."""
        settings, V0, w, tau2 = self.case["reference"], self.V0[np.ix_(inside, inside)], np.zeros(len(self.x)), 0.0
        u = np.sqrt(np.diag(V0))
        if settings["estimator"] == "mean":
            w[inside] = 1
        elif settings["estimator"] == "mandel-paule":
            tau2 = self.tau2(inside)
            w[inside] = 1 / (u**2 + tau2)
        elif settings.get("cutoff"):
            transfer = self.transfer[inside] if settings.get("cutoff_of") == "reported" else 0
            u = np.sqrt(u**2 - transfer)
            w[inside] = 1 / (np.maximum(u, np.mean([one for one in u if one <= np.median(u)])) ** 2 + transfer)
        else:
            w[inside] = inv(V0).sum(axis=1)
        return w / w.sum(), self.Vx + tau2 * np.eye(len(w))

    def figures(self):
        """All that the program's data.json should have, by name."""
        k, unit, (w, V) = self.case["reference"]["k"], np.eye(len(self.x)), self.fit(self.inside)
        found = {"x_R": w @ self.x, "u_R": np.sqrt(w @ V @ w), "chi2": self.chi2(self.inside)}
        for i, a in enumerate(self.labs):
            left_out = self.case["reference"]["leave_one_out"] and self.inside[i]
            w_i, V_i = self.fit(self.inside & (unit[i] == 0)) if left_out else (w, V)
            found |= {("x", a): self.x[i], ("u", a): np.sqrt(self.Vx[i, i]), ("w", a): w[i]}
            found |= {
                ("D", a): (unit[i] - w_i) @ self.x,
                ("U", a): k * np.sqrt((unit[i] - w_i) @ V_i @ (unit[i] - w_i)),
            }
            for j, b in enumerate(self.labs):
                found |= {("D", a, b): self.x[i] - self.x[j], ("U", a, b): k * np.sqrt(V[i, i] + V[j, j] - 2 * V[i, j])}
        return found | self._artefacts(w, V - self.Vx) | self._links()

    def _artefacts(self, w, excess):
        if not self.case["key"].get("artefacts"):
            return {}
        at, _, _, B, H, P, origins = self.parts[0]
        r = self.y[at] - B @ H @ self.y[at]
        found = {"stability": r @ P @ r}
        if self.case["withdraws"]:
            found["withdrawn"] = r[0] + WITHDRAWN_ABOVE
        for name, origin in zip(sorted({row["artefact"] for row in self.case["key"]["rows"]}), origins, strict=True):
            gradient = w @ self.L
            gradient[at] += origin @ H
            found[("value", name)] = w @ self.x + origin @ H @ self.y[at]
            found[("u_value", name)] = np.sqrt(gradient @ self.V @ gradient + w @ excess @ w)
        return found

    def _links(self):
        found = {}
        for n, (link, w) in enumerate(zip(self.case["links"], self.weights, strict=True)):
            parts, J = self.results(self.y)[1][n], self.jacobian(lambda y, n=n: self.results(y)[1][n])
            C, w = J @ self.V @ J.T, w / w.sum()
            r = parts - (inv(C) @ parts).sum() / inv(C).sum()
            found |= {("link", n): w @ parts, ("u_link", n): np.sqrt(w @ C @ w), ("agreement", n): r @ inv(C) @ r}
            found[("agreement_dof", n)] = len(parts) - 1
            for i, lab in enumerate(link["linking_labs"]):
                found |= {("part", n, lab): parts[i], ("u_part", n, lab): np.sqrt(C[i, i]), ("share", n, lab): w[i]}
        return found
