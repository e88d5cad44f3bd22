using Ridgeline.Control.Models;

namespace Ridgeline.Control.Measures;

/// <summary>
/// Which rows and columns of a response belong to which block of uncertainty. The goal's own signals come first, as one
/// block, and then what is sent to each block of dynamics and what returns from it.
/// </summary>
/// <param name="Outputs">The goal's own outputs, if it has any.</param>
/// <param name="Inputs">Its own inputs.</param>
/// <param name="Dynamics">Each use of a block of dynamics.</param>
internal sealed record BlockStructure(int Outputs, int Inputs, IReadOnlyList<OpenPort> Dynamics)
{
    public bool HasOwnSignals => Outputs > 0;

    public int[] RowBlocks => Numbered(Dynamics.Select(port => port.Inputs).Prepend(Outputs));

    public int[] ColumnBlocks => Numbered(Dynamics.Select(port => port.Outputs).Prepend(Inputs));

    /// <summary>The name of each block; null for the goal's own.</summary>
    public IEnumerable<string?> Names =>
        Dynamics.Select(port => (string?)port.Name).Prepend(null).Skip(HasOwnSignals ? 0 : 1);

    /// <summary>The structure of one full block.</summary>
    public static BlockStructure Plain(int outputs, int inputs) => new(outputs, inputs, []);

    public ScaledGain CreateGain() => new(RowBlocks, ColumnBlocks);

    private static int[] Numbered(IEnumerable<int> sizes) =>
        [.. sizes.Where(size => size > 0).SelectMany((size, block) => Enumerable.Repeat(block, size))];
}
