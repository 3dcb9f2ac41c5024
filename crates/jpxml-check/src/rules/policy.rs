//! The assertions of a policy.

rule_set! {
    "policy", "Any file, with [`--policy`](policies.md).";

    POLICY_ERROR: Error "policy-error" "policy"
        "An `assert` fails, or a `report` holds.";
    POLICY_WARNING: Warning "policy-warning" "policy"
        "The same, with the role of a warning.";
    POLICY_NOT_APPLIED: Error "policy-not-applied" "policy"
        "The context of no rule matches anything in this file, so nothing was tested.";
    POLICY_UNEVALUATED: Error "policy-unevaluated" "policy"
        "An expression cannot be evaluated on this file, so the rest of the policy was not applied.";
}
