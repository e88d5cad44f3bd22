using Ridgeline.Experiments.Bench;

namespace Ridgeline.Reports;

/// <summary>How the runs of an experiment are compared.</summary>
internal sealed record ReportOptions
{
    /// <summary>The unit of all costs.</summary>
    public CostUnit Cost { get; init; }

    /// <summary>A solver's label, whose cost on each case is that case's budget, or a number. Null takes the median of the solvers' costs.</summary>
    public string? Budget { get; init; }

    /// <summary>The multiples of the budget that get a panel, besides the unlimited one.</summary>
    public IReadOnlyList<double> Betas { get; init; } = [0.1, 1, 10];

    /// <summary>Whether a panel's targets are the best objectives within its budget, and not the best at any cost.</summary>
    public bool Rolling { get; init; }

    /// <summary>Whether starting points are left out.</summary>
    public bool SkipStart { get; init; }

    /// <summary>CSV files with the histories of other software.</summary>
    public IReadOnlyList<string> Histories { get; init; } = [];
}
