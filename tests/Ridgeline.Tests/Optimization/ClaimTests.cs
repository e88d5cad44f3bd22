using Ridgeline.Optimization;
using Ridgeline.Tests.Plugins.Solvers;

namespace Ridgeline.Tests.Optimization;

/// <summary>The run checks what any solver claims. The solver here does no work, and claims what it is told to.</summary>
public class ClaimTests
{
    private static SolveResult Claim(StopReason claim, IProblem problem) =>
        Solve(problem, new Boaster(claim), new SolveOptions());

    private static string[] Conflict(SolveResult result) =>
        [.. result.Constraints.Where(entry => entry.IsInConflict).Select(entry => entry.Name)];

    [Theory]
    [InlineData("x=1e6 y=1e6", "1e-15*((x-1)^2 + (y-2)^2)")]
    [InlineData("x=3e-12 y=5e9", "(x*1e12 - 3)^2 + (y/1e9 - 4)^2")]
    [InlineData("x=5 y=1", "1e6 + (x-1)^2")]
    // Only a step along the circle, the ridge or the boundary leads down.
    [InlineData("x=0.6 y=0.8", "x", "x^2 + y^2 == 1")]
    [InlineData("x=1 y=1", "100*abs(x - y) + x + y")]
    [InlineData("x=1 y=1", "-2*x - y", "x + y <= 2", "y >= 0")]
    // A saddle, and a point just short of a bound that matters.
    [InlineData("x=0 y=0", "x^2 - y^2")]
    [InlineData("x=1.0000001 y=0", "1e7*(x - 1)", "x >= 1")]
    public void A_false_claim_of_stationary_becomes_stalled_at_a_lower_point(
        string start,
        string minimize,
        params string[] subjectTo
    )
    {
        IProblem problem = Formula(start, minimize, subjectTo);
        SolveResult result = Claim(StopReason.Stationary, problem);
        Assert.Equal((StopReason.Stalled, true), (result.Status, result.IsFeasible));
        Assert.True(result.Objective < Optimizer.Evaluate(problem, Optimizer.Start(problem)).Objective);
    }

    [Theory]
    [InlineData("x=3e-12 y=4e9", "(x*1e12 - 3)^2 + (y/1e9 - 4)^2")]
    [InlineData("x=-1 y=0", "x", "x^2 + y^2 == 1")]
    [InlineData("x=0 y=0", "100*abs(x - y) + abs(x + y)")]
    [InlineData("x=2 y=0", "-2*x - y", "x + y <= 2", "y >= 0")]
    [InlineData("x=0 y=1", "sqrt(x) + (y - 1)^2", "x >= 0")]
    // Using up the tolerance would gain 1e-2 here, which is no reason to doubt the point.
    [InlineData("x=0 y=0", "1e6*(x + y) + (x - y)^2", "x + y >= 0")]
    public void A_true_claim_of_stationary_stands(string start, string minimize, params string[] subjectTo) =>
        Assert.Equal(StopReason.Stationary, Claim(StopReason.Stationary, Formula(start, minimize, subjectTo)).Status);

    [Fact]
    public void A_wrong_gradient_does_not_hide_a_lower_point()
    {
        SolveResult result = Solve(
            Problem.Minimize((x, _) => Math.Pow(x[0] - 1, 2), [3.0]),
            new Boaster(StopReason.Stationary)
        );
        Assert.Equal(StopReason.Stalled, result.Status);
        Assert.Contains("Solve again", Assert.Single(result.Warnings));
    }

    [Theory]
    [InlineData("x=1 y=1", "x + y == 1", "2*x + 2*y == 2")]
    [InlineData("x=0 y=0", "x^2 + y^2 == 4", "x*y >= 1")]
    [InlineData("x=1e-9 y=1e7", "1e9*x + 1e-7*y == 5", "1e-12*(1e9*x - 1e-7*y) == 1e-12")]
    // The violation has a local minimum at x = 1, and the only root is near -2.1.
    [InlineData("x=1 y=0", "x^3 - 3*x + 3 == 0")]
    public void A_false_claim_of_infeasible_becomes_stalled_at_a_feasible_point(string start, params string[] subjectTo)
    {
        SolveResult result = Claim(StopReason.Infeasible, Formula(start, "x", subjectTo));
        Assert.Equal((StopReason.Stalled, true), (result.Status, result.IsFeasible));
    }

    [Fact]
    public void A_true_claim_of_infeasible_ends_at_the_least_violation_and_names_the_conflict()
    {
        IProblem problem = Formula("x=7 y=3 z=9", "z", "x^2 + y^2 <= 1", "x >= 3", "z^2 <= 4", "y <= 50");
        SolveResult result = Claim(StopReason.Infeasible, problem);
        Assert.Equal(StopReason.Infeasible, result.Status);
        Assert.Equal(8, result.Evaluation.Violation, 1e-3);
        Assert.Equal(["x^2 + y^2 <= 1", "x >= 3"], Conflict(result));
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("bfgs-sqp")]
    [InlineData("sqp-gs")]
    [InlineData("mds")]
    [InlineData("slsqp")]
    public void Every_solver_reports_a_real_conflict(string solver)
    {
        IProblem problem = Formula("x=1 y=2 z=3", "-x + z^2", "x - y >= 1", "1e3*(x - y) <= 0", "x + z <= 10");
        SolveResult result = AllSolversTests.Run(solver, problem);
        Assert.Equal(StopReason.Infeasible, result.Status);
        Assert.Equal(["x - y >= 1", "1e3*(x - y) <= 0"], Conflict(result));
    }

    [Fact]
    public void Bounds_that_contradict_each_other_are_a_conflict() =>
        Assert.Equal(["x >= 2", "x <= 1"], Conflict(SolveByDefault(Formula("x=0", "x", "x >= 2", "x <= 1"))));

    [Fact]
    public void Unbounded_needs_an_objective_that_has_fallen() =>
        Assert.Equal(StopReason.Stalled, Claim(StopReason.Unbounded, Formula("x=1", "x^2")).Status);

    [Theory]
    [InlineData(0, 70)]
    [InlineData(1, 15)]
    public void The_check_is_cheap_with_many_variables_and_cheaper_when_evaluations_are_costly(double cost, int most)
    {
        int calls = 0;
        double Bowl(ReadOnlySpan<double> x, Span<double> gradient)
        {
            calls++;
            for (int j = 0; j < x.Length; j++)
                gradient[j] = x[j] - 1;
            return Ridgeline.Numerics.Kernels.Dot(gradient, gradient) / 2;
        }
        Problem problem = Problem.Minimize(Bowl, Enumerable.Repeat(1.0, 500)) with { EvaluationCost = cost };
        Assert.Equal(StopReason.Stationary, Claim(StopReason.Stationary, problem).Status);
        Assert.InRange(calls, 3, most);
    }

    [Fact]
    public void The_summary_says_that_infeasible_is_local_and_names_the_constraints()
    {
        using var scratch = new Scratch();
        string file = scratch.Write(
            "p.json",
            """{"kind": "formula", "variables": {"x": 0, "y": 0}, "minimize": "x", "subjectTo": ["x + y >= 3", "x^2 + y^2 <= 1", "y <= 9"]}"""
        );
        string summary = Command.Ridgeline("solve", file).Output;
        Assert.Contains("local finding", summary);
        Assert.Contains("near this point:\n  x + y >= 3\n  x^2 + y^2 <= 1\n\n", summary);
    }

    private sealed class Boaster(StopReason claim) : ISolver
    {
        public StopReason Solve(IRun run) => claim;
    }
}
