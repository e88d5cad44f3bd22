using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;
using Ridgeline.Control.Systems;
using Ridgeline.Numerics;

namespace Ridgeline.Control.Design;

/// <summary>
/// The gains of a controller for dense plants. A solver works on those that no norm ties down, each over its natural
/// size, and loop shaping guides it. All of that is worked out when it is first needed, so that an evaluation is quick.
/// </summary>
internal sealed class PlantTuning : ControllerTuning
{
    // A guide's fits and sizes cost the square of this, for every local solve.
    private const int MostGuidedGains = 1000;

    // The sizes for starts are taken at these multiples of the crossover that a plant's weights suggest.
    private static readonly double[] CrossoverFactors = [0.01, 0.1, 0.5, 1, 2, 10, 100];

    private readonly NormPlants _norms;
    private readonly Lazy<GainEquations> _equations;
    private readonly Lazy<FreeGains> _gains;
    private readonly Lazy<DesignGuide?> _guide;

    private PlantTuning(
        ControllerSpace space,
        ControllerStarts starts,
        IReadOnlyList<Goal> goals,
        NormPlants norms,
        InternalModel? held
    )
        : base(space, starts)
    {
        Plants = PlantsOf(goals);
        _norms = norms;
        PlantScenario[] withChannel = PlantsOf(goals.Where(goal => goal.Measure.View == LoopView.Channel));
        PlantScenario[] withH2 = PlantsOf(
            goals.Where(goal => goal.Measure is H2Norm && space.Time == TimeDomain.Continuous)
        );
        _equations = new(() => new GainEquations(space, withH2, held ?? InternalModel.For(withChannel, starts, space)));
        _gains = new(() => new FreeGains(space, _equations.Value, starts));
        _guide = new(CreateGuide);
        HasEquations = withH2.Length > 0 || withChannel.Any(plant => plant.Weighted.Unbounded.Count > 0);
    }

    public IReadOnlyList<PlantScenario> Plants { get; }

    public override double PlantSpeed =>
        Math.Max(FastestPole, Plants.Max(plant => Spectrum.Of(plant.Weighted.Whole.A).Form.Norm));

    public override AffineMap FromWorking => _gains.Value.ToVariables;

    public override DesignGuide? Guide => _guide.Value;

    public override LoopPace? Pace => _norms.Pace;

    public override OptimumBound Bound => _norms.Bound;

    private bool HasEquations { get; }

    /// <summary>The tuning for goals whose scenarios are all <see cref="PlantScenario"/>s.</summary>
    /// <param name="space">The controllers.</param>
    /// <param name="goals">The goals.</param>
    /// <param name="linearAlgebra">The name of the linear algebra provider.</param>
    /// <param name="held">What the space's fixed gains build in already; null to find what the weights need.</param>
    public static PlantTuning For(
        ControllerSpace space,
        IReadOnlyList<Goal> goals,
        string linearAlgebra,
        InternalModel? held = null
    )
    {
        var norms = new NormPlants(goals, linearAlgebra);
        return new PlantTuning(space, new ControllerStarts(space, FindScales), goals, norms, held);

        IReadOnlyList<LoopScales> FindScales()
        {
            if (norms.Weighted is { } plant)
                return [.. CrossoverFactors.Select(factor => plant.SizesAt(factor * plant.Crossover))];
            return LoopScales.Of(PlantsOf(goals)[0].Bare, space.Time, LinearAlgebra.Create(linearAlgebra));
        }
    }

    public override void ToWorking(ReadOnlySpan<double> x, Span<double> working)
    {
        _gains.Value.FromVariables(x, working);
        if (_equations.Value.InternalModel.States == 0)
            return;

        // A controller may have the poles that its weights need, but in other states than those held for them.
        double[] held = new double[Dimension];
        FromWorking.Apply(working, held);
        if (!x.SequenceEqual(held) && Guide?.Imitate(Space.Controller(x)) is { } imitation)
            imitation.CopyTo(working);
    }

    public override void Remark(Findings findings)
    {
        if (!HasEquations)
            return;
        GainEquations equations = _equations.Value;
        RemarkOnWeights(equations, findings);
        if (equations.H2Obstacle is { } obstacle)
            findings.Warn(obstacle);
        else if (equations.IsPinned)
            findings.Warn(
                "Warning: the controller's D was not optimized, but held at one of the values that leave the loop "
                    + "no feedthrough, as the H2 norm needs."
            );
        else if (equations.HeldForH2 > 0)
            findings.Note(
                "The H2 norm is finite only if the closed loop has no feedthrough, "
                    + $"which ties down {equations.HeldForH2} of the {Dimension} gains."
            );
    }

    private static PlantScenario[] PlantsOf(IEnumerable<Goal> goals) =>
        [.. goals.Select(goal => goal.Scenario).Distinct().Cast<PlantScenario>()];

    private void RemarkOnWeights(GainEquations equations, Findings findings)
    {
        InternalModel needed = equations.Needed;
        string poles = string.Join(", ", needed.Poles.Select(Stability.FormatPole));
        if (equations.InternalModel.States > 0)
            findings.Note(
                $"The weights' poles at {poles} must be the controller's too, so a solve holds its first states there."
            );
        else if (needed.States > Space.Order)
            findings.Warn(
                $"The weights' poles at {poles} must be the controller's too, which takes an order of at least {needed.States}."
            );
        if (equations.InternalModel.RollsOff)
            findings.Note("An improper weight needs a controller that rolls off, so a solve holds its D at zero.");
    }

    private DesignGuide? CreateGuide()
    {
        bool isWorthwhile = _gains.Value.Count is > 0 and <= MostGuidedGains && _norms.Norms.Count > 0;
        return isWorthwhile ? new DesignGuide(_gains.Value, _norms.Norms, Bound) : null;
    }
}
