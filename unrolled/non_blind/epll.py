"""Zoran and Weiss (2011): the expected log likelihood of patches under a Gaussian mixture."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from unrolled.core import Level, Schedule, State, Tick, as_schedule, fit_image_near
from unrolled.core.schedules import as_uniform

PATCH = 8
_CHUNK = 256  # Patches at a time, so that their products stay in the cache.
_LEADING = 8  # Of a component's 64 directions; they bound its odds.


class Mixture(nn.Module):
    """Zero-mean Gaussians over 8×8 patches less their mean, kept by their eigenvectors."""

    log_weights: Tensor
    variances: Tensor
    bases: Tensor

    def __init__(self, components: int) -> None:
        super().__init__()
        self.components, size = components, PATCH * PATCH
        self.register_buffer("log_weights", torch.zeros(components))
        self.register_buffer("variances", torch.full((components, size), 1e-2))
        self.register_buffer("bases", torch.eye(size).repeat(components, 1, 1))

    def log_odds(self, patches: Tensor, noise: Tensor | float) -> Tensor:
        """For each patch and component, given white noise of this variance."""
        variances = self.variances + noise
        whitening = (self.bases * variances.rsqrt()[:, None]).transpose(0, 1).flatten(1)
        norms = [
            (chunk @ whitening).unflatten(1, variances.shape).norm(dim=2)
            for chunk in patches.split(_CHUNK)
        ]
        return self.log_weights - (variances.log().sum(1) + torch.cat(norms).square()) / 2

    def _contenders(self, patches: Tensor, gains: Tensor, priors: Tensor) -> Tensor:
        """Components × patches: all but those that the leading directions rule out."""
        gains, order = gains.sort(descending=True)
        leading = self.bases.take_along_dim(order[:, None, :_LEADING], dim=2).mT.flatten(0, 1)
        # The rest of a patch's energy has a gain between zero and the next direction's.
        head, following = gains[:, :_LEADING], gains[:, _LEADING, None]
        shares, found = torch.stack((head, head - following), dim=1), []
        for chunk in patches.split(4 * _CHUNK):
            energies = (leading @ chunk.T).square_().unflatten(0, head.shape)
            least, most = (shares @ energies + priors[:, None, None]).unbind(1)
            found.append(most.addcmul(following, chunk.square().sum(1)) >= least.amax(0))
        return torch.cat(found, dim=1)

    @torch.no_grad()
    def likeliest(self, patches: Tensor, noise: Tensor) -> Tensor:
        """As ``log_odds(patches, noise).argmax(1)``, in a fraction of the time.

        Up to a constant, 2 noise log_odds is a prior's term plus the sum of gain × energy over
        a component's directions.
        """
        gains = self.variances / (self.variances + noise)
        priors = noise * (2 * self.log_weights - (self.variances / noise).log1p().sum(1))
        best = patches.new_full(patches.shape[:1], -torch.inf)
        chosen = torch.zeros_like(best, dtype=torch.long)
        for component, contends in enumerate(self._contenders(patches, gains, priors)):
            own = contends.nonzero()[:, 0]
            energies = (patches.index_select(0, own) @ self.bases[component]).square_()
            odds = energies @ gains[component] + priors[component]
            leads = odds > best[own]
            best[own[leads]], chosen[own[leads]] = odds[leads], component
        return chosen

    def forward(self, patches: Tensor, noise: Tensor) -> Tensor:
        """Each patch, Wiener-filtered by its likeliest component."""
        gains = self.variances / (self.variances + noise)
        filters = (self.bases * gains[:, None]) @ self.bases.mT
        # Skipping work means reading values back, which is free only on a CPU and outside a graph.
        if patches.is_cpu and not torch.compiler.is_compiling():
            chosen, order = self.likeliest(patches, noise).sort()
            counts = chosen.bincount(minlength=self.components).tolist()
            groups = zip(patches.index_select(0, order).split(counts), filters, strict=True)
            cleaned = torch.cat([group @ wiener for group, wiener in groups])
            return cleaned.index_select(0, order.argsort())
        with torch.no_grad():
            chosen = self.log_odds(patches, noise).argmax(1)
        parts = zip(patches.split(_CHUNK), chosen.split(_CHUNK), strict=True)
        return torch.cat([(part[:, None] @ filters[choice])[:, 0] for part, choice in parts])


class PatchStep(nn.Module):
    """One round of half-quadratic splitting, with 1 / sqrt(beta) = patch_noise:

        z <- the mean of x's overlapping patches, each denoised by the mixture
        x <- argmin |k * x - y|^2 + sigma^2 beta |x - z|^2

    sigma is the estimated noise with ``model_error`` added in quadrature. Each round takes every
    second patch down and across, from another corner.
    """

    def __init__(
        self, mixture: Mixture, patch_noise: Schedule | float, model_error: Schedule | float
    ) -> None:
        super().__init__()
        self.mixture = mixture
        self.patch_noise, self.model_error = as_uniform(patch_noise), as_schedule(model_error)

    def _denoised(self, image: Tensor, noise: Tensor) -> Tensor:
        (height, width), edge = image.shape[-2:], PATCH - 2
        padded = functional.pad(
            image, (edge, edge + width % 2, edge, edge + height % 2), "circular"
        )
        patches = functional.unfold(padded, PATCH, stride=2).mT
        means = patches.mean(2, keepdim=True)
        cleaned = self.mixture((patches - means).flatten(0, 1), noise).view_as(patches) + means
        summed = functional.fold(cleaned.mT, padded.shape[-2:], PATCH, stride=2)
        return summed[..., edge : edge + height, edge : edge + width] / (PATCH // 2) ** 2

    def forward(self, state: State, level: Level, at: Tick) -> State:
        noise = self.patch_noise(at).square()
        down, right = at.iteration % 2, (at.iteration + 1) // 2 % 2
        moved = self._denoised(state.image.roll((down, right), (-2, -1)), noise)
        state = state.replace(image=moved.roll((-down, -right), (-2, -1)))
        penalty = (level.noise.square() + self.model_error.on(level, at).square()) / noise
        return state.replace(image=fit_image_near(state, level, penalty))
