using System.Reflection;
using System.Reflection.Emit;
using StreamConceal.Concealment;
using StreamConceal.Pipeline;

namespace StreamConceal.Cli.Tests;

/// <summary>Reads the compiled code, since a namespace can use its parent without a <c>using</c>.</summary>
public sealed class NamespaceTests
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly | BindingFlags.Instance | BindingFlags.Static | BindingFlags.Public | BindingFlags.NonPublic;

    /// <summary>
    /// Entry points that share a namespace with the types that they take, for their users' sake. They lie above all.
    /// </summary>
    private static readonly string[] Facades =
    [
        typeof(Concealer).FullName, typeof(FeedRepairer).FullName, typeof(StreamConcealServiceCollectionExtensions).FullName,
    ];

    private static readonly Dictionary<short, OperandType> Operands = typeof(OpCodes).GetFields()
        .Select(field => (OpCode)field.GetValue(null)).ToDictionary(code => code.Value, code => code.OperandType);

    [Theory]
    [InlineData("StreamConceal.Concealment")]
    [InlineData("StreamConceal.Transport")]
    [InlineData("StreamConceal.Impairment")]
    [InlineData("StreamConceal.Codecs")]
    [InlineData("StreamConceal.Pipeline")]
    [InlineData("StreamConceal.Evaluation")]
    [InlineData("streamconceal")]
    public void No_namespace_depends_on_itself_through_others(string name)
    {
        Assembly assembly = Assembly.Load(name);
        List<(string From, string To, string Example)> uses =
        [
            .. (from type in assembly.GetTypes()
                from used in UsedBy(type).SelectMany(Parts)
                where used.Assembly == assembly && LayerOf(type) is not null && LayerOf(used) is not null
                where LayerOf(type) != LayerOf(used)
                select (LayerOf(type), LayerOf(used), $"{Outermost(type)} uses {Outermost(used)}")).Distinct(),
        ];

        // What is left when the ends of all chains are peeled off lies in a cycle.
        while (uses.RemoveAll(use => !uses.Exists(next => next.From == use.To) || !uses.Exists(last => last.To == use.From)) > 0)
        {
        }

        IEnumerable<string> lines = uses.GroupBy(use => (use.From, use.To), (_, same) =>
            $"{same.Count()} like {same.First().Example}");
        Assert.True(uses.Count == 0, string.Join('\n', lines).Replace("StreamConceal.", string.Empty));
    }

    private static Type Outermost(Type type) => type.DeclaringType is { } outer ? Outermost(outer) : type;

    private static string LayerOf(Type type) =>
        Facades.Contains(Outermost(type).FullName) ? Outermost(type).FullName : type.Namespace;

    private static IEnumerable<Type> Parts(Type type) =>
        type is null || type.IsGenericParameter ? []
        : type.HasElementType ? Parts(type.GetElementType())
        : type.GenericTypeArguments.SelectMany(Parts).Append(type);

    private static IEnumerable<Type> UsedBy(Type type) =>
    [
        type.BaseType, .. type.GetInterfaces(), .. type.GetFields(Declared).Select(field => field.FieldType),
        .. type.GetMembers(Declared).OfType<MethodBase>().SelectMany(UsedBy),
    ];

    private static IEnumerable<Type> UsedBy(MethodBase method)
    {
        MethodBody body = method.GetMethodBody();
        List<Type> used =
        [
            (method as MethodInfo)?.ReturnType, .. method.GetParameters().Select(parameter => parameter.ParameterType),
            .. body?.LocalVariables.Select(local => local.LocalType) ?? [],
        ];
        byte[] code = body?.GetILAsByteArray() ?? [];
        for (int at = 0; at < code.Length;)
        {
            OperandType operand = Operands[code[at++] == 0xFE ? (short)(0xFE00 | code[at++]) : code[at - 1]];
            if (operand is OperandType.InlineField or OperandType.InlineMethod or OperandType.InlineTok or OperandType.InlineType)
            {
                MemberInfo member = method.Module.ResolveMember(
                    BitConverter.ToInt32(code, at),
                    method.DeclaringType.GetGenericArguments(),
                    method.IsGenericMethod ? method.GetGenericArguments() : null);
                used.Add(member as Type ?? member.DeclaringType);
            }

            at += operand switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + (4 * BitConverter.ToInt32(code, at)),
                _ => 4,
            };
        }

        return used;
    }
}
