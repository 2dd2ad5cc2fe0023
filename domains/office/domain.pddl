; A briefcase, and a printer that makes new checks.
; After the UCPOP test suite (University of Washington).
(define (domain office)
  (:requirements :strips :equality :disjunctive-preconditions :existential-preconditions
                 :universal-preconditions :conditional-effects :facts)
  (:constants office)
  (:predicates (briefcase ?x) (at ?x ?y) (object ?x) (in ?x ?y) (person ?x) (check ?x)
               (written-for ?x ?y) (place ?x))
  (:fact (new-object ?x))

  (:action move
    :parameters (?b ?l ?m)
    :precondition (and (briefcase ?b) (not (= ?m ?l)) (at ?b ?l))
    :effect (and (at ?b ?m) (not (at ?b ?l))
                 (forall (?x)
                   (when (and (object ?x) (in ?x ?b)) (and (at ?x ?m) (not (at ?x ?l)))))))

  (:action take-out
    :parameters (?x ?b)
    :precondition (in ?x ?b)
    :effect (not (in ?x ?b)))

  (:action put-in
    :parameters (?x ?b ?l)
    :precondition (and (not (= ?x ?b)) (at ?x ?l) (at ?b ?l) (briefcase ?b))
    :effect (in ?x ?b))

  (:action print-check-for
    :parameters (?p ?c)
    :precondition (and (person ?p) (new-object ?c))
    :effect (and (object ?c) (check ?c) (at ?c office) (written-for ?p ?c))))
