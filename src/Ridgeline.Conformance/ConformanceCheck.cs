namespace Ridgeline.Conformance;

/// <summary>The outcome of one check.</summary>
/// <param name="Name">What was checked.</param>
/// <param name="Failure">What went wrong, or null if it passed.</param>
public sealed record ConformanceCheck(string Name, string? Failure)
{
    /// <summary>The outcome, as a line.</summary>
    public override string ToString() => Failure is null ? $"ok      {Name}" : $"FAILED  {Name}: {Failure}";

    /// <summary>Runs a check that returns its failure. An exception is a failure too.</summary>
    internal static ConformanceCheck Run(string name, Func<string?> check)
    {
        try
        {
            return new ConformanceCheck(name, check());
        }
        catch (Exception error)
        {
            return new ConformanceCheck(name, $"threw {error.GetType().Name}: {error.Message}");
        }
    }
}
