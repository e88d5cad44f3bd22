using System.ComponentModel;
using Ridgeline.Optimization.Parts;

namespace Ridgeline.Solvers.Auto;

/// <summary>The options of <see cref="AutoSolver"/>.</summary>
public sealed record AutoOptions
{
    /// <summary>A factor on the length of the search when there is no time limit. Zero is one local solve and its polish.</summary>
    [Description("factor on the length of the search when there is no time limit")]
    public double Effort { get; init; } = 1;

    /// <summary>The share of local solves that begin at a random move from the best point, and not at a fresh start. In [0, 1].</summary>
    [Description("share of local solves that begin at a random move from the best point")]
    public double Hops { get; init; } = 0.8;

    /// <summary>The share of local solves that begin on a relaxation, if the problem offers any. In [0, 1].</summary>
    [Description("share of local solves that begin on a relaxation, if the problem offers any")]
    public double Relaxed { get; init; } = 0.75;

    /// <summary>Whether a local solve ends as soon as it is too slow to catch up with the best.</summary>
    [Description("end a local solve as soon as it is too slow to catch up with the best")]
    public bool Race { get; init; } = true;

    /// <summary>Whether a local solve that ends just outside the feasible set is brought back in.</summary>
    [Description("bring back a local solve that ends outside the feasible set")]
    public bool Restore { get; init; } = true;

    /// <summary>Whether the best point is refined at the end.</summary>
    [Description("refine the best point at the end")]
    public bool Polish { get; init; } = true;

    internal AutoOptions Validated()
    {
        OptionCheck.Within(Effort, 0, 1e6);
        OptionCheck.Within(Hops, 0, 1);
        OptionCheck.Within(Relaxed, 0, 1);
        return this;
    }
}
