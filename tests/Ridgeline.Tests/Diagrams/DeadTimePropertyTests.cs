using System.Numerics;
using Ridgeline.Problems.Diagram;
using static Ridgeline.Problems.Diagram.LoopGoal;
using static Ridgeline.Tests.Diagrams.Written;

namespace Ridgeline.Tests.Diagrams;

/// <summary>Generated loops whose delays range from 0.01 to 100 times the plant's lag. An effort of 5 gives 500.</summary>
public class DeadTimePropertyTests
{
    private static IEnumerable<DelayedLoop> Loops(int count) =>
        Enumerable.Range(0, count * Repository.Effort).Select(DelayedLoop.Draw);

    private static double Searched(Loop loop, LoopGoal goal) =>
        loop.Minimize(goal).ToProblem().WorkingForm.CreateFunctions().Objective.Evaluate([]);

    [Fact]
    public void The_verdict_on_stability_is_that_of_the_crossing_formula()
    {
        int stable = 0;
        Assert.All(Loops(100), exact =>
        {
            Loop loop = Standard(exact.Plant, exact.Controller);
            double abscissa = loop.Value(SpectralAbscissa());
            Assert.True(double.IsFinite(abscissa));
            Assert.Equal(exact.IsStable(), abscissa < 0);
            Assert.Equal(exact.IsStable(), double.IsFinite(loop.Value(Sensitivity("u"))));
            Assert.Equal(exact.IsStable(), double.IsFinite(Searched(loop, Sensitivity("y"))));
            stable += abscissa < 0 ? 1 : 0;
        });
        TestContext.Current.TestOutputHelper.WriteLine($"{stable} stable");
        Assert.InRange(stable / (100.0 * Repository.Effort), 0.4, 0.9);
    }

    [Fact]
    public void Peaks_and_margins_are_those_of_a_dense_sweep() =>
        Assert.All(Loops(100).Where(exact => exact.IsStable()), exact =>
        {
            Loop loop = Standard(exact.Plant, exact.Controller);
            double sensitivity = exact.Peak(l => 1 / Complex.Abs(1 + l));
            Close(sensitivity, loop.Value(Sensitivity("u")), 1e-6, "S");
            Close(sensitivity, Searched(loop, Sensitivity("y")), 1e-6, "S in a search");
            Close(exact.Peak(l => Complex.Abs(l / (1 + l))), loop.Value(Hinf("r", "y")), 1e-6, "T");
            Close(exact.GainMargin(), loop.Value(GainMargin("u")), 1e-5, "gain margin");
            double[] crossovers = exact.Crossovers();
            Close(crossovers.Max() / exact.Unit, loop.Value(Crossover("u")), 1e-8, "crossover");
            Close(
                crossovers.Min(w => Math.Abs((-exact.At(w)).Phase)) * 180 / Math.PI,
                loop.Value(PhaseMargin("y")),
                1e-7,
                "phase"
            );
            double delayMargin = crossovers.Min(w => ((-exact.At(w)).Phase + Math.Tau) % Math.Tau / w);
            Close(delayMargin * exact.Unit, loop.Value(DelayMargin("e")), 1e-7, "delay margin");
        });

    // Parseval's theorem ties the march in time to the integral over frequency.
    [Fact]
    public void The_squared_error_of_a_step_is_the_square_of_an_H2_norm() =>
        Assert.All(Loops(40).Where(exact => exact.IsStable()), exact =>
        {
            Loop loop = Standard(exact.Plant, exact.Controller);
            Close(loop.Value(Ise("d", "y")), Math.Pow(loop.Value(H2("d", "y").Weighted("1/s")), 2), 1e-6, "load");
            Close(loop.Value(Ise("r", "e")), Math.Pow(loop.Value(H2("r", "e").Weighted("1/s")), 2), 1e-6, "reference");
        });
}
