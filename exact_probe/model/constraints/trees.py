"""Paths in a forest. NetworkX has these, but takes longer to import than a small instance takes to solve."""

from __future__ import annotations

from collections.abc import Mapping


class RootedForest:
    """A forest of named edges, each of its trees rooted at the first vertex named."""

    def __init__(self, edges: Mapping[str, tuple[str, str]]) -> None:
        around: dict[str, list[tuple[str, str]]] = {}
        for edge, (u, v) in edges.items():
            around.setdefault(u, []).append((edge, v))
            around.setdefault(v, []).append((edge, u))
        self.roots: list[str] = []
        self.root: dict[str, str] = {}
        self.depth: dict[str, int] = {}
        self._up: dict[str, tuple[str, str]] = {}
        for root in around:
            if root in self.depth:
                continue
            self.roots.append(root)
            self.depth[root] = 0
            reached = [root]
            for u in reached:
                self.root[u] = root
                for edge, v in around[u]:
                    if v not in self.depth:
                        self.depth[v] = self.depth[u] + 1
                        self._up[v] = edge, u
                        reached.append(v)

    def path(self, u: str, v: str) -> list[str]:
        """Returns the edges between two vertices of one tree."""
        edges = []
        while u != v:
            if self.depth[u] < self.depth[v]:
                u, v = v, u
            edge, u = self._up[u]
            edges.append(edge)
        return edges
