namespace Ridgeline;

/// <summary>The functions of one problem, for one thread.</summary>
/// <param name="Objective">The function to minimize.</param>
public sealed record Functions(IFunction Objective)
{
    /// <summary>Functions that must be at most zero.</summary>
    public IReadOnlyList<IFunction> Inequalities { get; init; } = [];

    /// <summary>Functions that must be zero.</summary>
    public IReadOnlyList<IFunction> Equalities { get; init; } = [];

    /// <summary>The objective, the inequalities and the equalities, each with its own name or else that of its place.</summary>
    public IEnumerable<(string Name, IFunction Function)> Named() =>
    [
        (Objective.Name ?? "objective", Objective),
        .. Inequalities.Select((f, i) => (f.Name ?? $"inequality {i + 1}", f)),
        .. Equalities.Select((f, i) => (f.Name ?? $"equality {i + 1}", f)),
    ];
}
