using System.Numerics;
using MathNet.Numerics.LinearAlgebra;
using Ridgeline.Control.Measures;
using Ridgeline.Control.Models;

namespace Ridgeline.Control.Design;

/// <summary>
/// A diagram whose one tuned part is a free system is a plant under a controller. Cutting the part out gives that plant
/// for each norm, and with it the Riccati starts, the sizes and the lower bound. The search still measures the diagram.
/// Delays are approximated here, so with those there is no bound.
/// </summary>
internal static class ShadowPlants
{
    // A weight's integrators get a leak of this share of its other frequencies, since the Riccati equations need one.
    private const double Leak = 1e-6;

    // A weight's pole this far below all other poles is as good as an integrator.
    private const double AllButIntegrating = 1e-3;

    /// <summary>The tuning for those plants, or null if the diagram is not of that kind.</summary>
    public static PlantTuning? TryTuning(DiagramModel model, string linearAlgebra)
    {
        if (model.Parts is not [{ Form: not PartForm.Number, Count: > 0 } part])
            return null;
        var port = new OpenPort(part.Name, part.Space.Measurements, part.Space.Controls);
        Dictionary<string, Transfer> tuned = new() { [part.Name] = new PortTransfer(port) };
        foreach (UncertainDynamics block in model.Statement.Uncertainty.Dynamics)
            tuned[block.Name] = new PortTransfer(block.Port);
        try
        {
            IEnumerable<CaseGoal> norms = model.CaseGoals.Where(goal => goal.IsFinite && IsLikeNorm(goal));
            Goal[] goals =
            [
                .. norms
                    .Select(goal => Shadow(goal, model.Statement.Wire(goal.Case.Name, tuned), part.Space, port))
                    .OfType<Goal>(),
            ];
            bool hasOtherObjective = model.CaseGoals.Any(goal => goal.Stated.Aim != Aim.Bound && !IsLikeNorm(goal));
            if (goals.Length == 0 || hasOtherObjective)
                return null;
            InternalModel? slow = FindSlowWeight(model, part);
            PlantTuning tuning = PlantTuning.For(part.Space, goals, linearAlgebra, slow ?? part.Held);

            // Bounds on single gains need each of the solver's variables to be a multiple of one gain.
            bool keepsGains = tuning.FromWorking.Inputs == part.Count || slow is not null;
            return keepsGains && tuning.Guide is not null ? tuning : null;
        }
        catch (Exception error) when (error is ArgumentException or InputException)
        {
            // The part stands where only a matrix of numbers can, as in a norm or in zoh.
            return null;
        }
    }

    // An optimal controller has the poles of its weights. One that all but integrates lies in a valley far too narrow for
    // a descent, which matters where the Riccati starts are not already near the end. So the search holds that pole.
    private static InternalModel? FindSlowWeight(DiagramModel model, TunedPart part)
    {
        ControllerSpace space = part.Space;
        bool isFree = space.Variables.All(gain => double.IsInfinity(gain.Lower) && double.IsInfinity(gain.Upper));
        if (!isFree || part.Held.States > 0 || space.Order <= space.Measurements)
            return null;
        IEnumerable<Complex> ofWeights =
            from goal in model.CaseGoals
            where goal.Plain.Measure is RobustLevel or StructuredPeak && goal.Terms.Expression is not null
            where !Measurement.Look(goal.Stated.Subject, goal.Terms.Route, goal.Case.Wired.Wiring).EndsAtZero
            from pole in Pilot.FixedPoles(goal.Terms.Expression!.Realize(space.Time), space.Time)
            where pole is { Real: < 0, Imaginary: 0 }
            select pole;
        double slowest = ofWeights.Select(pole => -pole.Real).DefaultIfEmpty(double.PositiveInfinity).Min();
        double next = model.FixedPoles.Select(Complex.Abs).Where(rate => rate > 2 * slowest).DefaultIfEmpty(0).Min();
        if (slowest > AllButIntegrating * next)
            return null;
        IEnumerable<int> inputs = Enumerable.Range(0, space.Measurements);
        return new(
            [.. inputs.Select(input => new InternalModel.Chain(space.Time.ReachAt(-slowest), input, Length: 1))],
            part.Held.RollsOff
        );
    }

    private static bool IsLikeNorm(CaseGoal goal) =>
        goal.Plain.Measure
            is Norm
                or RobustLevel { IsOfStability: false }
                or StructuredPeak { Band.Low: 0, Band.High: double.PositiveInfinity };

    private static Goal? Shadow(CaseGoal goal, WiredCase wired, ControllerSpace space, OpenPort controller)
    {
        GoalTerms terms = wired.Resolve(goal.Stated);
        if (terms.Route.Open.Length > 0)
            return null;
        Channel channel = Measurement.Look(goal.Stated.Subject, terms.Route, wired.Wiring);
        bool isExact = goal.Stated.Aim == Aim.Minimize && goal.Plain.Measure is Norm;
        if (Measurement.ConstantOf(terms.Expression) is null)
        {
            channel = channel.Through(MinimalForm.Of(terms.Expression!.Realize(space.Time)), space.Time);
            if (channel.UnstableWeightPoles(space.Time).Length > 0)
            {
                channel = Leaking(channel, space.Time);
                isExact = false;
            }
        }
        if (channel.Block.Delays.Any())
        {
            channel = channel.Approximated();
            isExact = false;
        }

        // The signals of unmodelled dynamics join those of the norm, with no scalings.
        Block block = channel.Block.Sorted(port => port == controller);
        if (block is not { IsProper: true, States: > 0 } || block.Ports.Count(port => port == controller) != 1)
            return null;
        isExact &= block.Ports.Count == 1;

        // Only a goal without a limit counts towards the lower bound.
        var scenario = new PlantScenario(ToPlant(block.WithPorts([controller]), space.Time), space, isForNorms: true);
        LoopMeasure norm = goal.Plain.Measure as Norm ?? new HInfinityNorm();
        return goal.Plain with { Measure = norm, Scenario = scenario, Limit = isExact ? null : 1 };
    }

    private static Channel Leaking(Channel channel, TimeDomain time)
    {
        Block block = channel.Block;
        double slowest = Pilot.FixedPoles(block, time).Select(Complex.Abs).DefaultIfEmpty(1).Min();
        ScalarMatrix leaks = ScalarMatrix.Of(block.States, block.States, (i, j) =>
            i == j && i >= channel.LoopStates ? Leak * slowest : 0
        );
        return channel with { Block = block.With(block.A - leaks, block.B, block.C) };
    }

    private static Plant ToPlant(Block block, TimeDomain time)
    {
        int[] w = ScalarMatrix.Indices(block.Inputs);
        int[] z = ScalarMatrix.Indices(block.Outputs);
        int[] u = ScalarMatrix.Indices(block.D.Columns)[w.Length..];
        int[] y = ScalarMatrix.Indices(block.D.Rows)[z.Length..];
        return new Plant(
            block.StateMatrix(time).Samples(),
            b: Part(block.B, null, u),
            c: Part(block.C, y, null),
            b1: Part(block.B, null, w),
            c1: Part(block.C, z, null),
            d11: Part(block.D, z, w),
            d12: Part(block.D, z, u),
            d21: Part(block.D, y, w),
            d22: Part(block.D, y, u)
        );

        static Matrix<double> Part(ScalarMatrix matrix, int[]? rows, int[]? columns) =>
            matrix.Pick(rows, columns).Samples();
    }
}
