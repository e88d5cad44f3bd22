using Ridgeline.Control;
using Ridgeline.Control.Models;

namespace Ridgeline.Problems.Diagram;

/// <summary>The functions that an expression may call. A fault is an <see cref="ArgumentException"/>.</summary>
internal static class BuiltIns
{
    public static IReadOnlySet<string> Names { get; } =
        new HashSet<string>([.. ScalarOperation.Functions.Keys, "inv", "diag", "eye", "norm", "zoh", "tustin"]);

    public static Transfer Call(string name, Transfer[] arguments, double? sampleTime) =>
        (name, arguments) switch
        {
            ("inv", [var matrix]) => TransferAlgebra.Invert(matrix),
            ("diag", [{ IsScalar: false } vector]) when Math.Min(vector.Rows, vector.Columns) == 1 =>
                TransferAlgebra.Diagonal(EntriesOf(vector)),
            ("diag", _) => TransferAlgebra.Diagonal(arguments),
            ("eye", [var order]) => new StaticGain(ScalarMatrix.Identity(AsCount(order, Network.MostStates))),
            ("norm", [StaticGain gain]) => new StaticGain(gain.Matrix.Norm()),
            ("norm", [_]) => throw new ArgumentException(
                "norm is for matrices of numbers. For a system's, use the measure hinf or h2."
            ),
            ("norm", [_, StaticGain { IsScalar: true, Matrix.IsConstant: true }]) => throw new ArgumentException(
                "norm takes one matrix, and gives its 2-norm."
            ),
            ("norm", _) => Call("hypot", arguments, sampleTime),
            ("zoh" or "tustin", [var system]) => Sample(name, system, sampleTime),
            ("pow", [var operand, var exponent]) => Power(operand, exponent),
            ("exp", [not StaticGain and var exponent]) => Delay.Exponential(exponent),
            _ => OfNumbers(name, arguments),
        };

    public static Transfer Power(Transfer operand, Transfer exponent)
    {
        Scalar power = AsNumber(exponent, "an exponent");
        bool isWhole =
            power.IsConstant && double.IsInteger(power.Sample) && Math.Abs(power.Sample) <= TransferAlgebra.MostPower;
        if (operand is StaticGain { IsScalar: true } number)
            return new StaticGain(
                isWhole
                    ? number.Matrix[0, 0].Power((int)power.Sample)
                    : Scalar.Apply(ScalarOperation.Power, number.Matrix[0, 0], power)
            );
        if (!isWhole)
            throw new ArgumentException(
                $"the power of a system or a matrix must be a whole number, of at most {TransferAlgebra.MostPower}."
            );
        return TransferAlgebra.Power(operand, (int)power.Sample);
    }

    public static Scalar AsNumber(Transfer transfer, string what) =>
        transfer is StaticGain { IsScalar: true } gain
            ? gain.Matrix[0, 0]
            : throw new ArgumentException($"{what} must be one number, with no s or z in it.");

    public static int AsCount(Transfer transfer, int most)
    {
        Scalar count = AsNumber(transfer, "a size or an index");
        if (!count.IsConstant || !double.IsInteger(count.Sample) || count.Sample < 1 || count.Sample > most)
            throw new ArgumentException($"expected a whole number from 1 to {most}.");
        return (int)count.Sample;
    }

    public static Transfer[] EntriesOf(Transfer matrix) =>
        [
            .. from row in Enumerable.Range(0, matrix.Rows)
            from column in Enumerable.Range(0, matrix.Columns)
            select TransferAlgebra.Entry(matrix, row, column),
        ];

    private static Transfer Sample(string method, Transfer system, double? sampleTime)
    {
        if (sampleTime is not { } step)
            throw new ArgumentException($"{method} needs a discrete diagram. Give it a \"sampleTime\".");
        if (system is StaticGain)
            return system;
        Block block = MinimalForm.Of(system.Realize(TimeDomain.Continuous));
        if (block.Ports.Any(port => port is not DelayPort))
            throw new ArgumentException("a part that is left open cannot be sampled.");
        if (method == "zoh" && block.Ports.Count > 0)
            return new SampledSystem(new DelayedSampling(block, step).Hold());
        return new SampledSystem(method == "zoh" ? Sampling.Hold(block, step) : Sampling.Tustin(block, step));
    }

    private static StaticGain OfNumbers(string name, Transfer[] arguments)
    {
        if (!ScalarOperation.Functions.TryGetValue(name, out ScalarOperation? function))
            throw new ArgumentException(
                Names.Contains(name) ? $"{name} takes one argument." : Spelling.Unknown("function", name, Names)
            );
        Scalar[] numbers = [.. arguments.Select(argument => AsNumber(argument, $"the argument of {name}"))];
        if (name is "max" or "min" or "hypot" && numbers.Length > 1)
            return new StaticGain(numbers.Aggregate((left, right) => Scalar.Apply(function, left, right)));
        int wanted = function.RightSlope is null ? 1 : 2;
        if (numbers.Length != wanted)
            throw new ArgumentException($"{name} takes {(wanted == 1 ? "one argument" : "two arguments")}.");
        return new StaticGain(Scalar.Apply(function, numbers[0], numbers.ElementAtOrDefault(1)));
    }
}
