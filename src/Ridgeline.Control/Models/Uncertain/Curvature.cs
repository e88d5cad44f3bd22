namespace Ridgeline.Control.Models;

/// <summary>The numbers within a distance of a centre.</summary>
internal readonly record struct Ball(double Centre, double Radius)
{
    public double Least => Centre - Radius;

    public double Most => Centre + Radius;
}

/// <summary>How far an operation may part from its tangent at the centre, while its operands stay in balls.</summary>
internal static class Curvature
{
    private static readonly HashSet<string> WithoutRule = ["tan", "asin", "acos", "atan2"];

    public static bool IsKnown(ScalarProgram.Step step, bool isRightConstant) =>
        !WithoutRule.Contains(step.Operation.Name) && (step.Operation != ScalarOperation.Power || isRightConstant);

    /// <summary>The bound. It is not finite if the operation may have no value.</summary>
    public static double Bound(ScalarOperation operation, Ball left, Ball right) =>
        operation.Name switch
        {
            "+" or "-" => 0,
            "*" => left.Radius * right.Radius,
            "/" => OfQuotient(left, right),
            "max" or "min" => Math.Max(0, left.Radius + right.Radius - Math.Abs(left.Centre - right.Centre)),
            "hypot" => OfLength(left, right),

            // Their second derivatives are at most 1, and that of sinh is sinh.
            "sin" or "cos" or "atan" or "tanh" => left.Radius * left.Radius / 2,
            "sinh" => Math.Sinh(Math.Abs(left.Centre) + left.Radius) * left.Radius * left.Radius / 2,
            "pow" when left.Least <= 0 => double.PositiveInfinity,
            _ => Math.Max(
                OffTangent(operation, left, left.Least, right.Centre),
                OffTangent(operation, left, left.Most, right.Centre)
            ),
        };

    // With changes a and b, the rest of x / y is -(a - b x / y) b / (y (y + b)).
    private static double OfQuotient(Ball x, Ball y)
    {
        double size = Math.Abs(y.Centre);
        if (y.Radius >= size)
            return double.PositiveInfinity;
        return (x.Radius + y.Radius * Math.Abs(x.Centre) / size) * y.Radius / (size * (size - y.Radius));
    }

    // A length bends by at most its reciprocal, and no slope of it passes 1.
    private static double OfLength(Ball x, Ball y)
    {
        double move = double.Hypot(x.Radius, y.Radius);
        double shortest = double.Hypot(x.Centre, y.Centre) - move;
        return shortest > move / 4 ? move * move / (2 * shortest) : 2 * move;
    }

    // A function that bends one way is furthest from its tangent at an end.
    private static double OffTangent(ScalarOperation operation, Ball ball, double end, double other)
    {
        double tangent =
            operation.Value(ball.Centre, other) + operation.LeftSlope(ball.Centre, other) * (end - ball.Centre);
        return Math.Abs(operation.Value(end, other) - tangent);
    }
}
