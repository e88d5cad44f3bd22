using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;

namespace Ridgeline.Control.Design;

/// <summary>What a measure looks at.</summary>
internal enum Subject
{
    Poles,
    Formula,

    /// <summary>The closed loop from some signals to others.</summary>
    Transfer,

    /// <summary>S, at a place where a loop is broken.</summary>
    Sensitivity,

    /// <summary>I - S.</summary>
    Complement,

    /// <summary>S - I/2.</summary>
    BalancedSensitivity,
}

/// <summary>Whether a goal is a part of the objective, and which way.</summary>
internal enum Aim
{
    Minimize,
    Maximize,
    Bound,
}

/// <summary>A goal as its user stated it, for all cases or one.</summary>
/// <param name="Name">Its name in results.</param>
/// <param name="Measure">The measure. A weight or a band may yet change its method.</param>
/// <param name="Subject">What that looks at.</param>
/// <param name="Aim">What is wanted of it.</param>
/// <param name="Place">Makes the error for a fault in it.</param>
internal sealed record StatedGoal(string Name, LoopMeasure Measure, Subject Subject, Aim Aim, InputNode Place)
{
    public double? AtMost { get; init; }

    public double? AtLeast { get; init; }

    /// <summary>The one case that it is for, or null for all.</summary>
    public string? Case { get; init; }

    /// <summary>Its frequencies, per sample in discrete time; null for all.</summary>
    public Band? Band { get; init; }
}

/// <summary>What a goal's names mean in one case.</summary>
/// <param name="Route">Its signals.</param>
/// <param name="Expression">Its weight or its formula, if it has one.</param>
internal sealed record GoalTerms(Route Route, Transfer? Expression);

/// <summary>One case of a diagram, for given meanings of the tuned names.</summary>
/// <param name="Wiring">Its equations.</param>
/// <param name="Resolve">Looks up a goal's names.</param>
internal sealed record WiredCase(Wiring Wiring, Func<StatedGoal, GoalTerms> Resolve);

/// <summary>All that a reader has found in a diagram's file.</summary>
/// <param name="Time">The time domain.</param>
/// <param name="Parts">The tuned names.</param>
/// <param name="Cases">The names of the cases; a lone null if there are none.</param>
/// <param name="Goals">The goals, in the file's order.</param>
/// <param name="Wire">Builds a case, given what each tuned name stands for. An uncertain name that is not given is nominal.</param>
/// <param name="Place">Makes the error for a fault in the equations as a whole.</param>
internal sealed record DiagramStatement(
    TimeDomain Time,
    IReadOnlyList<TunedPart> Parts,
    IReadOnlyList<string?> Cases,
    IReadOnlyList<StatedGoal> Goals,
    Func<string?, IReadOnlyDictionary<string, Transfer>, WiredCase> Wire,
    InputNode Place
)
{
    /// <summary>The time of one sample; 1 in continuous time.</summary>
    public double SampleTime { get; init; } = 1;

    public Uncertainty Uncertainty { get; init; } = Uncertainty.None;

    /// <summary>What the reader has to warn of.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    public IEnumerable<string?> CasesOf(StatedGoal goal) => goal.Case is null ? Cases : [goal.Case];
}
