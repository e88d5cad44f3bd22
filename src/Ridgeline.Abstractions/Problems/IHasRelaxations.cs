namespace Ridgeline;

/// <summary>A problem that offers smoother problems, whose minimizers are good starts for its own.</summary>
public interface IHasRelaxations
{
    /// <summary>Problems in the same variables and with the same constraints, from the smoothest to the closest. There may be none.</summary>
    IReadOnlyList<IProblem> Relaxations { get; }
}
