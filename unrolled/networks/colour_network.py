"""The U-Net of the ``camera`` deconvolution."""

from torch import Tensor, nn
from torch.nn import functional

from unrolled.networks.layers import MatrixConvolution, matrix_residual, squashed
from unrolled.ops.fourier import shape_of


class ColourNetwork(nn.Module):
    """Works at a half, a quarter and an eighth of the resolution, and remembers its last call."""

    def __init__(self, inputs: int, conditions: int, outputs: int, width: int) -> None:
        super().__init__()
        self.enter = MatrixConvolution(inputs, width, 4, stride=2)
        self.condition = nn.Linear(conditions, width)
        self.recall = MatrixConvolution(width, width, 1, gain=0.3)
        self.encode = MatrixConvolution(width, width)
        self.down = MatrixConvolution(width, 2 * width, 2, stride=2)
        self.lower = MatrixConvolution(2 * width, 3 * width, 2, stride=2)
        self.coarsest = matrix_residual(3 * width)
        self.lift = MatrixConvolution(3 * width, 8 * width, 1, gain=0.5)
        self.middle = matrix_residual(2 * width)
        self.up = MatrixConvolution(2 * width, 4 * width, 1, gain=0.5)
        self.decode = matrix_residual(width)
        # A silent start, so that an untrained step is its classical part alone.
        self.leave = nn.Conv2d(width, 4 * outputs, 3, padding=1)
        for parameter in self.leave.parameters():
            nn.init.zeros_(parameter)

    def forward(
        self, planes: list[Tensor], conditions: Tensor, memory: Tensor | None
    ) -> tuple[Tensor, Tensor]:
        """The outputs, and the memory for the next call."""
        height, width = shape_of(planes[0])
        fine = self.enter(squashed(planes, 8)).add_(self.condition(conditions)[..., None, None])
        if memory is not None:
            fine = fine.add_(self.recall(memory))
        fine = self.encode(fine.relu()).relu_() + fine
        middle = self.down(fine)
        coarse = self.lift(self.coarsest(self.lower(middle.relu())))
        middle = self.middle(functional.pixel_shuffle(coarse, 2).add_(middle))
        memory = self.decode(functional.pixel_shuffle(self.up(middle), 2).add_(fine))
        output = functional.pixel_shuffle(self.leave(memory).contiguous(), 2)
        return output[..., :height, :width].to(planes[0].dtype), memory
