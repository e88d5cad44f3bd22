using System.Globalization;
using MathNet.Numerics.LinearAlgebra;

namespace Ridgeline.Control.Design;

/// <summary>Writes a sampled controller as C99 that allocates nothing and includes nothing but its own header.</summary>
internal sealed class CWriter(ControllerSource source, bool isFloat)
{
    private string Real => isFloat ? "float" : "double";

    private string Name => source.Name;

    private string Macro => Name.ToUpperInvariant();

    // C has no arrays of length zero.
    private int States => Math.Max(1, source.Form.States);

    private string Step =>
        $"void {Name}_step({Name}_state *state, const {Real} input[{Macro}_INPUTS], {Real} output[{Macro}_OUTPUTS])";

    /// <summary>The text of each file, by its extension.</summary>
    /// <exception cref="ArgumentException">The file's name cannot be included, or a number is too large for the type.</exception>
    public Dictionary<string, string> Write()
    {
        if (!source.FileName.All(letter => char.IsLetterOrDigit(letter) || letter is '_' or '-' or '.' or ' '))
            throw new ArgumentException(
                "the name of a C file may hold only letters, digits, spaces, and _ - or a point."
            );
        return new() { [".h"] = Header(), [".c"] = Body() };
    }

    private string Header()
    {
        string time = source.SampleTime is { } known ? $"\n#define {Macro}_SAMPLE_TIME {Literal(known)}\n" : "";
        return $$"""
            /* {{source.Purpose}} */
            #ifndef {{Macro}}_H
            #define {{Macro}}_H

            #ifdef __cplusplus
            extern "C" {
            #endif
            {{time}}
            /* The places of the signals in input and output. */
            enum { {{Places("IN", source.Inputs)}}, {{Macro}}_INPUTS };
            enum { {{Places("OUT", source.Outputs)}}, {{Macro}}_OUTPUTS };

            typedef struct {
                {{Real}} x[{{States}}];
                {{Real}} carry[{{States}}];
            } {{Name}}_state;

            /* Call this once, before the first step. */
            void {{Name}}_reset({{Name}}_state *state);

            /* Call this once in each sample with finite inputs, and hold the outputs until the next. */
            {{Step}};

            #ifdef __cplusplus
            }
            #endif

            #endif

            """;
    }

    private string Body()
    {
        DeltaForm form = source.Form;
        List<string> tables =
        [
            Table("delta", form.Delta, States, States),
            Table("b", form.B, States, source.Inputs.Length),
            Table("c", form.C, source.Outputs.Length, States),
            Table("d", form.D, source.Outputs.Length, source.Inputs.Length),
        ];
        string limiting = "";
        if (source.Lower is { } lower)
        {
            tables.Add($"static const {Real} lower[{lower.Length}] = {List(lower)};");
            limiting += "\n        if (limited[i] < lower[i]) limited[i] = lower[i];";
        }
        if (source.Upper is { } upper)
        {
            tables.Add($"static const {Real} upper[{upper.Length}] = {List(upper)};");
            limiting += "\n        if (limited[i] > upper[i]) limited[i] = upper[i];";
        }
        string tracking = "";
        if (source.Tracking is { } gain)
        {
            tables.Add("/* Anti-windup: what a limit cuts off returns to the state by this gain. */");
            tables.Add(Table("tracking", gain, States, source.Outputs.Length));
            tracking =
                $"\n        for (int j = 0; j < {Macro}_OUTPUTS; j++) change[i] += tracking[i][j] * (limited[j] - wanted[j]);";
        }
        return $$"""
            /* output = c x + d input, and then x moves by delta x + b input. Do not compile this with -ffast-math. */
            #include "{{source.FileName}}.h"

            enum { STATES = {{States}} };

            {{string.Join('\n', tables)}}

            void {{Name}}_reset({{Name}}_state *state)
            {
                for (int i = 0; i < STATES; i++) {
                    state->x[i] = 0;
                    state->carry[i] = 0;
                }
            }

            {{Step}}
            {
                {{Real}} wanted[{{Macro}}_OUTPUTS];
                {{Real}} limited[{{Macro}}_OUTPUTS];
                {{Real}} change[STATES];
                for (int i = 0; i < {{Macro}}_OUTPUTS; i++) {
                    wanted[i] = 0;
                    for (int j = 0; j < STATES; j++) wanted[i] += c[i][j] * state->x[j];
                    for (int j = 0; j < {{Macro}}_INPUTS; j++) wanted[i] += d[i][j] * input[j];
                    limited[i] = wanted[i];{{limiting}}
                }
                for (int i = 0; i < STATES; i++) {
                    change[i] = state->carry[i];
                    for (int j = 0; j < STATES; j++) change[i] += delta[i][j] * state->x[j];
                    for (int j = 0; j < {{Macro}}_INPUTS; j++) change[i] += b[i][j] * input[j];{{tracking}}
                }

                /* What the sum rounds away is carried over, or a slow state would stall (Kahan, 1965). */
                for (int i = 0; i < STATES; i++) {
                    const {{Real}} next = state->x[i] + change[i];
                    state->carry[i] = change[i] - (next - state->x[i]);
                    state->x[i] = next;
                }
                for (int i = 0; i < {{Macro}}_OUTPUTS; i++) output[i] = limited[i];
            }

            """;
    }

    private string Places(string side, string[] names) =>
        string.Join(", ", names.Select(name => $"{Macro}_{side}_{name}"));

    private string Table(string name, Matrix<double> values, int rows, int columns)
    {
        IEnumerable<string> lines = Enumerable
            .Range(0, rows)
            .Select(i => $"    {List(Enumerable.Range(0, columns).Select(j => Entry(i, j)))},\n");
        return $"static const {Real} {name}[{rows}][{columns}] = {{\n{string.Concat(lines)}}};";

        double Entry(int i, int j) => i < values.RowCount && j < values.ColumnCount ? values[i, j] : 0;
    }

    private string List(IEnumerable<double> values) => $"{{{string.Join(", ", values.Select(Literal))}}}";

    private string Literal(double value)
    {
        if (isFloat && !float.IsFinite((float)value))
            throw new ArgumentException("a number is too large for float.");
        string digits = isFloat
            ? ((float)value).ToString("R", CultureInfo.InvariantCulture)
            : ControllerSource.Number(value);
        string point = digits.AsSpan().ContainsAny('.', 'E') ? "" : ".0";
        return digits + point + (isFloat ? "f" : "");
    }
}
