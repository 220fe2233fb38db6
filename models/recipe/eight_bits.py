"""Runs a transformer's products in eight bits, which nearly doubles its speed on a processor.

RoBERTa's states have a few huge columns and a few huge rows, and one scale for them all would round
the rest to nothing. So each column's size is shared with the weights (SmoothQuant; Xiao et al.
2023), and each row has a scale of its own.
"""

import torch
from torch.ao import quantization


class EightBitLinear(torch.nn.Module):  # type: ignore[misc, unused-ignore]
    """It is exact for its first input, from which it takes the sizes of the columns."""

    def __init__(self, exact: torch.nn.Linear) -> None:
        super().__init__()
        self.exact = exact
        self.rounded: torch.nn.Module | None = None

    def calibrate(self, states: torch.Tensor) -> None:
        rows = states.flatten(0, -2)
        self.centre = rows.mean(0)
        sizes = (rows - self.centre).abs().amax(0).clamp(min=0.1)
        self.factors = (self.exact.weight.abs().amax(0) / sizes).sqrt()
        self.bias = self.exact(self.centre)
        scaled = torch.nn.Linear(self.exact.in_features, self.exact.out_features, bias=False)
        scaled.weight.data = self.exact.weight / self.factors
        setting = {torch.nn.Linear: quantization.per_channel_dynamic_qconfig}
        self.rounded = quantization.quantize_dynamic(torch.nn.Sequential(scaled), setting)

    def forward(self, states: torch.Tensor) -> torch.Tensor:
        if self.rounded is None:
            self.calibrate(states)
            return self.exact(states)
        rows = (states - self.centre).mul_(self.factors)
        scales = torch.maximum(rows.amax(-1, keepdim=True), -rows.amin(-1, keepdim=True))
        return torch.addcmul(self.bias, self.rounded(rows.div_(scales)), scales)


def put_in_eight_bits(module: torch.nn.Module) -> None:
    for name, child in module.named_children():
        if isinstance(child, torch.nn.Linear):
            setattr(module, name, EightBitLinear(child))
        else:
            put_in_eight_bits(child)
